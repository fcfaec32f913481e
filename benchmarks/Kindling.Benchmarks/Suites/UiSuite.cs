namespace Kindling.Benchmarks;

/// <summary>What the web UI and the event log together add to the time of a job.</summary>
internal static class UiSuite
{
    public const string ChildCommand = "--ui-child";

    private const double Target = 1.03;
    private const int TurnsInARound = 14;
    private const int EmptyTasks = 20_000;

    public static void Run(Options options)
    {
        var logs = Directory.CreateTempSubdirectory("kindling-benchmark-").FullName;
        try
        {
            var turns = options.Rounds * TurnsInARound;
            Report.Table(
                "Cost of the UI and the event log", "Without ms", "With ms", "Ratio", "95% interval", "Target");
            CompareJobs(turns, logs);
            var self = typeof(UiSuite).Assembly.Location;
            Contender Program(string folder) =>
                new(
                    "the program",
                    new Reduce(tenfold: true).Checksum,
                    () => long.Parse(Child.Run(self, ChildCommand, folder).Output, provider: null));
            Compare("A whole program: reduce, ten times the input", turns, Program(""), Program(logs));

            // The context stops within the time, so that all the log is written.
            Contender Empty(string? folder) => new("empty tasks", 0, () =>
            {
                using var sc = Options.Start(eventLogs: folder);
                return sc.Range(0, 0, 1, EmptyTasks).Count();
            });
            Compare($"The worst case: {EmptyTasks:N0} empty tasks", turns, Empty(null), Empty(logs), hasTarget: false);
        }
        finally
        {
            Directory.Delete(logs, recursive: true);
        }
    }

    /// <summary>One job in a new process, which so also pays for loading and compiling the UI and the log.</summary>
    public static void RunChild(string eventLogs)
    {
        using var sc = Options.Start(eventLogs: eventLogs == "" ? null : eventLogs);
        Console.WriteLine(new Reduce(tenfold: true).Kindling(sc));
    }

    private static void CompareJobs(int turns, string logs)
    {
        using var plain = Options.Start();
        using var watched = Options.Start(eventLogs: logs);
        using var browser = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        var page = new Uri($"{watched.UiWebUrl}/jobs/");
        async Task VisitAsync()
        {
            await using var body = await browser.GetStreamAsync(page);
            await body.CopyToAsync(Stream.Null);
        }

        VisitAsync().Wait();
        foreach (var workload in new Workload[] { new Narrow(), new Reduce(), new Sort(), new Join(), new PageRank() })
        {
            Compare(
                workload.Name,
                turns,
                new(workload.Name, workload.Checksum, () => workload.Kindling(plain)),
                new(workload.Name, workload.Checksum, () =>
                {
                    // A page is open. It asks once a second, and at least once in each run.
                    using var polling = new Timer(state => _ = VisitAsync(), null, 100, 1000);
                    return workload.Kindling(watched);
                }));
        }
    }

    /// <summary>
    /// The difference is far below the machine's noise, so the ratio is the median over many turns of neighbouring
    /// runs, in changing order. The interval is that of a median, which assumes nothing about the noise.
    /// </summary>
    private static void Compare(string name, int turns, Contender without, Contender with, bool hasTarget = true)
    {
        Race.Run(1, without, with);
        var times = Enumerable.Range(0, turns).Select(turn =>
        {
            var both = turn % 2 == 0 ? Race.Run(1, without, with) : Race.Run(1, with, without);
            return (Without: both[turn % 2].Milliseconds, With: both[1 - (turn % 2)].Milliseconds);
        }).ToList();
        var ratios = times.Select(turn => turn.With / turn.Without).Order().ToArray();
        var ratio = Race.Median(ratios);
        var outside = Math.Max((int)((turns - (1.96 * Math.Sqrt(turns))) / 2) - 1, 0);
        Report.Row(
            name,
            $"{Race.Median(times.Select(turn => turn.Without)):N0}",
            $"{Race.Median(times.Select(turn => turn.With)):N0}",
            $"{ratio:0.000}",
            $"{ratios[outside]:0.000} to {ratios[^(outside + 1)]:0.000}",
            hasTarget ? Report.AtMost(Target, ratio) : "");
    }
}
