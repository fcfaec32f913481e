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
            "Workload",
            "Kindling ms",
            "PLINQ ms",
            "Loop ms",
            "DuckDB ms",
            "× PLINQ",
            "Target",
            "Kindling MB",
            "PLINQ MB");
        var speeds = new List<(string, double)>();
        using var sc = Options.Start();
        foreach (var workload in workloads)
        {
            Contender Enter(string name, Func<long> run) => new($"{workload.Name} on {name}", workload.Checksum, run);
            var kindling = Enter("Kindling", () => workload.Kindling(sc));
            if (options.Alone)
            {
                var alone = Race.Run(options.Rounds, kindling)[0];
                Report.Row(
                    workload.Name,
                    $"{alone.Milliseconds:N0}",
                    "",
                    "",
                    "",
                    "",
                    "",
                    $"{alone.AllocatedMegabytes:N0}",
                    "");
                continue;
            }

            using var duckDb = workload.DuckDb;
            duckDb?.Load();
            Contender[] sql = duckDb is null ? [] : [Enter("DuckDB", duckDb.Run)];
            var times = Race.Run(
                options.Rounds, [kindling, Enter("PLINQ", workload.Plinq), Enter("a loop", workload.Loop), .. sql]);
            var speed = times[1].Milliseconds / times[0].Milliseconds;
            speeds.Add((workload.Name, speed));
            Report.Row(
            [
                workload.Name,
                .. Enumerable.Range(0, 4).Select(i => i < times.Length ? $"{times[i].Milliseconds:N0}" : ""),
                $"{speed:0.0}",
                Report.AtLeast(workload.Target, speed),
                $"{times[0].AllocatedMegabytes:N0}",
                $"{times[1].AllocatedMegabytes:N0}",
            ]);
        }

        if (options.ChartPath is { } path && speeds.Count > 0)
            Chart.Save(path, speeds);
    }
}
