using System.Globalization;
using Kindling.Configuration;

namespace Kindling.WebUI;

/// <summary>Applications and their environments, as Spark's REST routes give them.</summary>
internal static class ApplicationJson
{
    /// <summary>Those that the query asks for, the latest first.</summary>
    public static IEnumerable<AppSummary> Choose(IEnumerable<AppSummary> all, Request request)
    {
        var states = RestApi.States(request, "status", "COMPLETED", "RUNNING");
        var (minStart, maxStart) = (Date(request, "minDate"), Date(request, "maxDate"));
        var (minEnd, maxEnd) = (Date(request, "minEndDate"), Date(request, "maxEndDate"));
        var now = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
        return all
            .Where(app => states.Contains(app.Ended is null ? "RUNNING" : "COMPLETED"))
            .Where(app => !(app.Started < minStart || app.Started > maxStart))
            .Where(app => !(app.Ended < minEnd || (app.Ended ?? now) > maxEnd))
            .OrderByDescending(app => app.Started)
            .Take(request.Number("limit") ?? int.MaxValue);
    }

    public static void Write(Json json, AppSummary app) => json.Open()
        .Put("id", app.App.Id).Put("name", app.App.Name)
        .Array("attempts", [app], _ => json.Open()
            .Date("startTime", app.Started).Date("endTime", app.Ended ?? -1).Date("lastUpdated", app.LastUpdated)
            .Put("duration", app.Duration).Put("sparkUser", app.App.User).Put("completed", app.Ended is not null)
            .Put("appSparkVersion", app.App.Version)
            .Put("startTimeEpoch", app.Started).Put("endTimeEpoch", app.Ended ?? -1)
            .Put("lastUpdatedEpoch", app.LastUpdated)
            .Close())
        .Close();

    public static void WriteEnvironment(Json json, AppStatus status)
    {
        Dictionary<string, string> Table(string name) => status.App.Environment.GetValueOrDefault(name) ?? [];
        void Pairs(string field, string table) =>
            json.Array(field, Table(table), pair => json.Array(null, new[] { pair.Key, pair.Value }));
        var runtime = Table(Application.Runtime);
        json.Open().Open("runtime")
            .Put("javaVersion", runtime.GetValueOrDefault("Java Version", ""))
            .Put("javaHome", runtime.GetValueOrDefault("Java Home", ""))
            .Put("scalaVersion", runtime.GetValueOrDefault("Scala Version", ""))
            .Close();
        Pairs("sparkProperties", Application.Settings);
        Pairs("hadoopProperties", Application.Hadoop);
        Pairs("systemProperties", Application.System);
        Pairs("metricsProperties", Application.Metrics);
        Pairs("classpathEntries", Application.Classpath);

        // There is one profile: what each executor has, and a core for each task.
        var executor = status.Executors.Values.MaxBy(one => one.Cores);
        var isSet = ByteSize.TryParse(
            Table(Application.Settings).GetValueOrDefault(Settings.ExecutorMemory.Key, ""), out var memory);
        void Resource(string name, long amount) => json.Open(name)
            .Put("resourceName", name).Put("amount", amount).Put("discoveryScript", "").Put("vendor", "").Close();
        json.Array("resourceProfiles", [0], id =>
        {
            json.Open().Put("id", id).Open("executorResources");
            Resource("cores", executor?.Cores ?? 0);
            Resource("memory", (isSet ? memory : executor?.MaxMemory ?? 0) >> 20);
            Resource("offHeap", 0);
            json.Close().Open("taskResources").Open("cpus").Put("resourceName", "cpus").Name("amount").Real(1);
            json.Close().Close().Close();
        }).Close();
    }

    private static long? Date(Request request, string parameter)
    {
        if (request[parameter] is not { } text)
            return null;
        string[] formats = ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mm:ss.fff'GMT'", "yyyy-MM-dd'T'HH:mm:ss.fffK"];
        return DateTimeOffset.TryParseExact(
            text, formats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var date)
            ? date.ToUnixTimeMilliseconds()
            : throw RefusedException.BadValue(parameter, text, "a date like 2026-02-10 or 2026-02-10T16:42:40.000GMT");
    }
}
