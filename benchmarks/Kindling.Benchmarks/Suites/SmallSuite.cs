using System.Diagnostics;

namespace Kindling.Benchmarks;

/// <summary>What a job costs when there is hardly any data: start-up, scheduling and bookkeeping.</summary>
internal static class SmallSuite
{
    private const int Starts = 21;
    private const int SmallJobs = 201;

    public static void Run(Options options)
    {
        Report.Table("Overhead", "Measured", "Target");
        var starts = Race.Run(Starts, Program("Empty"), Program("SmallJob"));
        var ratio = starts[1].Milliseconds / starts[0].Milliseconds;
        Report.Row(
            "A program with one small job, in empty programs",
            $"{ratio:0.0} ({starts[1].Milliseconds:N0} ms / {starts[0].Milliseconds:N0} ms)",
            Report.AtMost(5, ratio));

        using var sc = Options.Start();
        var small = Race.Median(Enumerable.Range(0, SmallJobs).Select(_ => TimeSmallJob(sc)));
        Report.Row("Each such job after that, ms", $"{small:0.00}", Report.AtMost(2, small));

        var empty = new Contender("empty tasks", 0, () => sc.Range(0, 0, 1, 100_000).Count());
        var tasks = Race.Run(options.Rounds, empty)[0].Milliseconds / 1000;
        Report.Row("100,000 empty tasks, s", $"{tasks:0.00}", Report.AtMost(3, tasks));

        // Each map task has a record for each reducer.
        var wide = new Contender("the wide shuffle", 2000, () =>
            sc.Range(0, 4_000_000, 1, 2000)
                .Map(i => (i % 2000, 1))
                .ReduceByKey((a, b) => a + b)
                .Filter(pair => pair.Value == 2000)
                .Count());
        Report.Row(
            "A shuffle of 2,000 by 2,000 partitions, s",
            $"{Race.Run(options.Rounds, wide)[0].Milliseconds / 1000:0.00}",
            "runs");
    }

    private static double TimeSmallJob(SparkContext sc)
    {
        string[] words = ["a", "b", "a", "c", "b", "a"];
        var start = Stopwatch.GetTimestamp();
        var counts = sc.Parallelize(words).Map(word => (word, 1)).ReduceByKey((a, b) => a + b).Collect();
        var elapsed = Stopwatch.GetElapsedTime(start);
        return counts.Length == 3
            ? elapsed.TotalMilliseconds
            : throw new InvalidDataException("The small job gave a wrong answer.");
    }

    /// <summary>One of the programs in benchmarks/Startup, built in the same configuration as this one.</summary>
    private static Contender Program(string name)
    {
        var project = Path.GetFullPath("../../..", AppContext.BaseDirectory);
        var output = Path.GetRelativePath(project, AppContext.BaseDirectory);
        var assembly = Path.Combine(project, "..", "Startup", name, output, name + ".dll");
        return new(name, 3, () => long.Parse(Child.Run(assembly).Output, provider: null));
    }
}
