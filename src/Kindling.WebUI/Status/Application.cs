using System.Globalization;
using System.Runtime;
using System.Runtime.InteropServices;

namespace Kindling.WebUI;

/// <summary>The first event of a running application.</summary>
internal static class Application
{
    // The names that Spark's event log gives the tables of the environment.
    public const string Runtime = "JVM Information";
    public const string Settings = "Spark Properties";
    public const string Hadoop = "Hadoop Properties";
    public const string System = "System Properties";
    public const string Metrics = "Metrics Properties";
    public const string Classpath = "Classpath Entries";

    public static readonly string[] Tables = [Runtime, Settings, Hadoop, System, Metrics, Classpath];

    /// <summary>Environment variables and the command line are left out: any of them may be a secret.</summary>
    public static ApplicationStarted StartOf(SparkContext context) => new()
    {
        Time = context.StartTime,
        Id = context.ApplicationId,
        Name = context.AppName,
        User = context.SparkUser,
        Version = context.Version,
        Environment = new()
        {
            [Settings] = context.GetConf().Snapshot(),
            [Runtime] = new()
            {
                ["Kindling Version"] = context.Version,
                [".NET Version"] = RuntimeInformation.FrameworkDescription,
                ["Runtime Identifier"] = RuntimeInformation.RuntimeIdentifier,
            },
            [System] = new()
            {
                ["os.name"] = RuntimeInformation.OSDescription,
                ["os.arch"] = RuntimeInformation.ProcessArchitecture.ToString(),
                ["processors"] = Environment.ProcessorCount.ToString(CultureInfo.InvariantCulture),
                ["process.id"] = Environment.ProcessId.ToString(CultureInfo.InvariantCulture),
                ["memory.available"] = Words.Bytes(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes),
                ["gc.mode"] = GCSettings.IsServerGC ? "server" : "workstation",
                ["gc.latency"] = GCSettings.LatencyMode.ToString(),
            },
        },
    };
}
