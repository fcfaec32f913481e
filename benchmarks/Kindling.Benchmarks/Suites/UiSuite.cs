namespace Kindling.Benchmarks;

/// <summary>What the web UI and the event log together add to the time of a job.</summary>
internal static class UiSuite
{
    public const string ChildCommand = "--ui-child";

    private const double Target = 1.03;
    private const int TurnsInARound = 14;
    private const int EmptyTasks = 20_000;

    /// <summary>Times one run, with a UI and event logs in this folder, or if it is null with neither.</summary>
    private delegate double Trial(string? eventLogs);

    public static void Run(Options options)
    {
        var turns = options.Rounds * TurnsInARound;
        Report.Table("Cost of the UI and the event log", "Without ms", "With ms", "Ratio", "95% interval", "Target");
        foreach (var workload in new Workload[] { new Narrow(), new Reduce(), new Sort(), new Join(), new PageRank() })
            Compare(workload.Name, turns, logs => TimeJob(workload, logs));
        Compare("A whole program: reduce, ten times the input", turns, TimeProgram);
        Compare($"The worst case: {EmptyTasks:N0} empty tasks", turns, TimeEmptyTasks, hasTarget: false);
    }

    /// <summary>One job in a new process, which so also pays for loading and compiling the UI and the log.</summary>
    public static void RunChild(string eventLogs)
    {
        using var sc = Options.Start(eventLogs: eventLogs == "" ? null : eventLogs);
        Console.WriteLine(new Reduce(tenfold: true).Kindling(sc));
    }

    /// <summary>
    /// Each run has a new context. A context compiles its own loops, and two with the same settings can differ by a
    /// tenth for as long as they live.
    /// </summary>
    private static double TimeJob(Workload workload, string? eventLogs)
    {
        using var sc = Options.Start(eventLogs: eventLogs);
        using var browser = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        async Task VisitAsync()
        {
            if (sc.UiWebUrl is not { } url)
                return;
            await using var page = await browser.GetStreamAsync(new Uri($"{url}/jobs/"));
            await page.CopyToAsync(Stream.Null);
        }

        VisitAsync().Wait();
        return Time(workload.Name, workload.Checksum, () =>
        {
            // A page is open. It asks once a second, and at least once in each run.
            using var polling = new Timer(state => _ = VisitAsync(), null, 100, 1000);
            return workload.Kindling(sc);
        });
    }

    private static double TimeProgram(string? eventLogs) => Time(
        "the program",
        new Reduce(tenfold: true).Checksum,
        () => long.Parse(
            Child.Run(typeof(UiSuite).Assembly.Location, ChildCommand, eventLogs ?? "").Output, provider: null));

    /// <summary>The context stops within the time, so that all the log is written.</summary>
    private static double TimeEmptyTasks(string? eventLogs) => Time("empty tasks", 0, () =>
    {
        using var sc = Options.Start(eventLogs: eventLogs);
        return sc.Range(0, 0, 1, EmptyTasks).Count();
    });

    private static double Time(string name, long checksum, Func<long> run) =>
        Race.Run(1, new Contender(name, checksum, run))[0].Milliseconds;

    /// <summary>
    /// The difference is far below the machine's noise, so the ratio is the median over many turns of neighbouring
    /// runs, in changing order. The interval is that of a median, which assumes nothing about the noise's shape.
    /// </summary>
    private static void Compare(string name, int turns, Trial trial, bool hasTarget = true)
    {
        Turn(trial, isWithFirst: true);
        var times = Enumerable.Range(0, turns).Select(turn => Turn(trial, isWithFirst: turn % 2 == 1)).ToList();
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

    private static (double Without, double With) Turn(Trial trial, bool isWithFirst)
    {
        var logs = Directory.CreateTempSubdirectory("kindling-benchmark-");
        try
        {
            var first = trial(isWithFirst ? logs.FullName : null);
            var second = trial(isWithFirst ? null : logs.FullName);
            return isWithFirst ? (second, first) : (first, second);
        }
        finally
        {
            logs.Delete(recursive: true);
        }
    }
}
