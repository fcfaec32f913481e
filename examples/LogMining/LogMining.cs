using Kindling;

namespace Examples;

/// <summary>Reads a log once, keeps its errors in memory, and asks several questions of them.</summary>
internal static class LogMining
{
    public static string[] SampleLog =>
    [
        "12:00:01 INFO web started",
        "12:00:07 ERROR db timeout after 30 s",
        "12:00:09 WARN web slow reply",
        "12:00:12 ERROR web upstream timeout",
        "Killed",
        "12:01:30 ERROR db deadlock found",
    ];

    public static Report Mine(Rdd<string> lines)
    {
        var badLines = lines.Context.LongAccumulator("bad lines");
        var errors = lines.Map(line => line.Split(' ', 4))
            .Filter(fields =>
            {
                if (fields.Length < 4)
                    badLines.Add(1);
                return fields is [_, "ERROR", _, _];
            })
            .Map(fields => (Time: fields[0], Service: fields[2], Message: fields[3]))
            .Cache();

        // Read after the first job: a later one would count again any partition that the cache had no room for.
        var (count, bad) = (errors.Count(), badLines.Value);
        var byService = errors.Map(error => (error.Service, 1L)).ReduceByKey((a, b) => a + b).SortByKey();
        var timeouts =
            from error in errors
            where error.Message.Contains("timeout", StringComparison.Ordinal)
            select error.Time;
        return new(count, bad, byService.Collect(), timeouts.Take(10));
    }

    internal sealed record Report(
        long Errors, long BadLines, (string Service, long Count)[] ByService, string[] Timeouts);
}
