using System.Collections;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Kindling.Configuration;
using Kindling.Scheduling;

namespace Kindling.WebUI;

/// <summary>
/// The gate through which every event passes on its way to a page or a log. It hides secret settings, takes their
/// values out of free text such as error messages, and cuts text that is too long to keep.
/// </summary>
internal sealed partial class Redaction
{
    private const int ShortestSecret = 6;
    private const int MostSecrets = 1000;
    private const int LongestName = 2000;
    private const int LongestStack = 20_000;

    // What these hold is prose, where a word such as "token" is no sign of a secret.
    private static readonly string[] Labels =
    [
        JobProperty.Description, JobProperty.Group, JobProperty.Tags, JobProperty.Pool, JobProperty.CallSite,
        "spark.app.name",
    ];

    // Longest first, so that one secret within another leaves nothing of either. It is replaced, never changed.
    private string[] _secrets = [];

    /// <summary>For a process's own events, whose text may hold the secrets among its environment variables.</summary>
    public static Redaction For(IDictionary variables)
    {
        var redaction = new Redaction();
        foreach (DictionaryEntry variable in variables)
            redaction.Learn((string)variable.Key, (string?)variable.Value ?? "");
        return redaction;
    }

    public SparkListenerEvent Clean(SparkListenerEvent happened) => happened switch
    {
        SparkListenerTaskEnd { Error: null, Accumulables: null } or SparkListenerTaskStart => happened,
        SparkListenerTaskEnd end => new SparkListenerTaskEnd
        {
            Time = end.Time,
            TaskInfo = end.TaskInfo,
            TaskMetrics = end.TaskMetrics,
            Error = Clean(end.Error),
            FailedAt = Text(end.FailedAt),
            WasKilled = end.WasKilled,
            Accumulables = end.Accumulables?.Select(Clean).ToArray(),
        },
        SparkListenerJobStart start => new SparkListenerJobStart
        {
            Time = start.Time,
            JobId = start.JobId,
            Properties = Clean(start.Properties),
            Name = Text(start.Name),
            StageInfos = [.. start.StageInfos.Select(stage => Clean(stage, stage.NumTasks))],
        },
        SparkListenerJobEnd end =>
            new SparkListenerJobEnd { Time = end.Time, JobId = end.JobId, Error = Clean(end.Error) },
        SparkListenerStageSubmitted begun =>
            new SparkListenerStageSubmitted { Time = begun.Time, StageInfo = CleanAttempt(begun.StageInfo) },
        SparkListenerStageCompleted ended => new SparkListenerStageCompleted
        {
            Time = ended.Time,
            StageInfo = CleanAttempt(ended.StageInfo),
            FailureReason = Text(ended.FailureReason, LongestStack),
        },
        SparkListenerExecutorRemoved gone => new SparkListenerExecutorRemoved
        {
            Time = gone.Time,
            ExecutorId = gone.ExecutorId,
            Reason = Text(gone.Reason),
        },
        ApplicationStarted app => new ApplicationStarted
        {
            Time = app.Time,
            Environment = Clean(app.Environment),
            Id = app.Id,
            Name = Text(app.Name),
            User = app.User,
            Engine = app.Engine,
            Version = app.Version,
        },
        _ => happened,
    };

    /// <summary>Free text without known secrets, logins in URLs, and the likes of <c>password=…</c>.</summary>
    [return: System.Diagnostics.CodeAnalysis.NotNullIfNotNull(nameof(text))]
    public string? Text(string? text, int longest = LongestName)
    {
        if (text is null)
            return null;
        foreach (var secret in _secrets)
            text = text.Replace(secret, Secrets.Hidden, StringComparison.Ordinal);
        if (text.AsSpan().ContainsAny('=', '@'))
            text = WithoutCredentials(text);
        return text.Length <= longest ? text : text[..(longest - (char.IsLowSurrogate(text[longest]) ? 1 : 0))] + "…";
    }

    private static bool NamesASecret(string key) => Secrets.HasMark(key.Replace('_', '.').Replace('-', '.'));

    /// <summary>A method of its own, so that regular expressions are loaded only for a text that needs them.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static string WithoutCredentials(string text) => Credential().Replace(text, Secrets.Hidden);

    [GeneratedRegex(
        """(?<=://[^\s/:@]{0,200}:)[^\s/]{1,500}(?=@)"""
        + """|(?<=(?:password|passwd|pwd|secret|token|signature|credential|(?:api|access|account|secret)[._-]?key)=)"""
        + """(?:"[^"]{0,500}"|'[^']{0,500}'|[^\s;&,"']+)""",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Credential();

    private void Learn(string key, string value)
    {
        value = value.Trim();
        var isNew = value.Length >= ShortestSecret && value != Secrets.Hidden && !_secrets.Contains(value);
        if (isNew && _secrets.Length < MostSecrets && NamesASecret(key))
            _secrets = [.. _secrets.Append(value).OrderByDescending(secret => secret.Length)];
    }

    private Dictionary<string, Dictionary<string, string>> Clean(Dictionary<string, Dictionary<string, string>> tables)
    {
        var shown = new Dictionary<string, Dictionary<string, string>>();
        foreach (var (name, table) in tables)
            shown[name] = Clean(table);
        return shown;
    }

    /// <summary>The result is in the order of its keys.</summary>
    private Dictionary<string, string> Clean(IReadOnlyDictionary<string, string> settings)
    {
        var keys = new List<string>(settings.Keys);
        keys.Sort(StringComparer.Ordinal);
        foreach (var key in keys)
            Learn(key, settings[key]);
        var shown = new Dictionary<string, string>();
        foreach (var key in keys)
        {
            var value = settings[key];
            shown[Text(key)] = Labels.Contains(key) ? Text(value)
                : NamesASecret(key) ? Secrets.Hidden
                : Text(Secrets.Shown(key, value), LongestStack);
        }

        return shown;
    }

    private RecordedError? Clean(Exception? error) => RecordedError.Of(error) is { } recorded
        ? new(recorded.ClassName, Text(recorded.Message), Text(recorded.FullText, LongestStack))
        : null;

    private Accumulable Clean(Accumulable one) => new(one.Id, Text(one.Name), Text(one.Update), Text(one.Value));

    /// <summary>As in Spark's logs, an attempt has only the tasks that it is to run.</summary>
    private StageInfo CleanAttempt(StageInfo stage) => Clean(stage, stage.MissingTasks ?? stage.NumTasks);

    private StageInfo Clean(StageInfo stage, int numTasks) => new()
    {
        StageId = stage.StageId,
        AttemptNumber = stage.AttemptNumber,
        Name = Text(stage.Name),
        NumTasks = numTasks,
        ParentIds = stage.ParentIds,
        Details = new()
        {
            Rdds = Array.ConvertAll(stage.Details.Rdds, Clean),
            OmittedRdds = stage.Details.OmittedRdds,
            ShuffleId = stage.Details.ShuffleId,
            ClosureBytes = stage.Details.ClosureBytes,
            DebugAssembly = stage.Details.DebugAssembly,
        },
    };

    private RddNode Clean(RddNode rdd) => new(rdd.Id, Text(rdd.CallSite), rdd.ParentIds)
    {
        Name = Text(rdd.Name),
        NumPartitions = rdd.NumPartitions,
        Level = rdd.Level,
    };
}
