namespace Kindling.Benchmarks;

/// <summary>Each workload beside PLINQ, a plain loop and, for some, DuckDB.</summary>
internal static class SpeedSuite
{
    public static Workload[] Workloads(Corpus corpus) =>
    [
        new Narrow(), new WordCount(corpus), new Reduce(), new Group(), new Sort(), new Join(), new PageRank(),
        new LogisticRegression(), new RecordSort(), new RecordKeys(), new Join(skewed: true),
    ];

    public static void Run(Workload[] workloads, Options options)
    {
        Report.Table(
            "Workload", "Kindling ms", "First run ms", "PLINQ ms", "Loop ms", "DuckDB ms", "× PLINQ", "Target",
            "Kindling MB", "PLINQ MB");
        var speeds = new List<(string, double)>();
        using var sc = Options.Start();
        foreach (var workload in workloads)
        {
            var times = Measure(workload, sc, options);
            var (kindling, plinq) = (times[0], times.ElementAtOrDefault(1));
            var speed = plinq?.Milliseconds / kindling.Milliseconds;
            if (speed is not null)
                speeds.Add((workload.Name, speed.Value));
            Report.Row(
            [
                workload.Name,
                $"{kindling.Milliseconds:N0}",
                $"{kindling.FirstMilliseconds:N0}",
                .. Enumerable.Range(1, 3).Select(peer => $"{times.ElementAtOrDefault(peer)?.Milliseconds:N0}"),
                $"{speed:0.0}",
                speed is null ? "" : Report.AtLeast(workload.Target, speed.Value),
                $"{kindling.AllocatedMegabytes:N0}",
                $"{plinq?.AllocatedMegabytes:N0}",
            ]);
        }

        if (options.ChartPath is { } path && speeds.Count > 0)
            Chart.Save(path, speeds);
    }

    /// <summary>Kindling, then as many of PLINQ, the loop and DuckDB as take part.</summary>
    private static Measurement[] Measure(Workload workload, SparkContext sc, Options options)
    {
        Contender Enter(string name, Func<long> run) => new($"{workload.Name} on {name}", workload.Checksum, run);
        var kindling = Enter("Kindling", () => workload.Kindling(sc));
        if (options.Alone)
            return Race.Run(options.Rounds, kindling);
        using var duckDb = workload.DuckDb;
        duckDb?.Load();
        Contender[] sql = duckDb is null ? [] : [Enter("DuckDB", duckDb.Run)];
        return Race.Run(
            options.Rounds, [kindling, Enter("PLINQ", workload.Plinq), Enter("a loop", workload.Loop), .. sql]);
    }
}
