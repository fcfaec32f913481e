using System.Diagnostics;
using static Kindling.Benchmarks.Workload;

namespace Kindling.Benchmarks;

/// <summary>
/// Jobs many times larger than the budget, each in a process of its own, so that its peak memory is its own.
/// </summary>
internal static class MemorySuite
{
    public const string Budget = "256m";
    public const string ChildCommand = "memory-job";

    private static readonly (string Name, Func<SparkContext, bool> IsRight)[] Jobs =
    [
        ("sort 160M pairs", SortsRight),
        ("reduce 15M different string keys", ReducesRight),
        ("group 160M values under one key", GroupsRight),
        ("join two sides of 80M pairs", JoinsRight),
    ];

    public static void Run()
    {
        Report.Table($"Job in a budget of {Budget}", "Seconds", "Peak resident MB", "Target");
        foreach (var (index, job) in Jobs.Index())
        {
            var (output, elapsed) = Child.Run(typeof(MemorySuite).Assembly.Location, ChildCommand, $"{index}");
            var peak = long.Parse(output, provider: null) / 1e6;
            Report.Row(job.Name, $"{elapsed.TotalSeconds:0.0}", $"{peak:N0}", Report.AtMost(640, peak));
        }
    }

    /// <summary>Runs one job in this process, and prints the most bytes that were resident.</summary>
    public static void RunChild(int index)
    {
        using var sc = Options.Start(Budget);
        if (!Jobs[index].IsRight(sc))
            throw new InvalidDataException($"'{Jobs[index].Name}' gave a wrong answer.");
        Console.WriteLine(Process.GetCurrentProcess().PeakWorkingSet64);
    }

    /// <summary>
    /// Keys that strictly rise and each belong to their value, as many as went in, are the input in order.
    /// </summary>
    private static bool SortsRight(SparkContext sc)
    {
        const long Count = 160_000_000;
        var run = sc.Range(0, Count, 1, Partitions).Map(i => (Mix(i), i)).SortByKey().Aggregate(
            default(Rise),
            (rise, pair) =>
                rise.Then(new(pair.Key, pair.Key, 1, Mix(pair.Value) != pair.Key || pair.Value is < 0 or >= Count)),
            (rise, next) => rise.Then(next));
        return run is { Count: Count, IsBroken: false };
    }

    private static bool ReducesRight(SparkContext sc)
    {
        const long Keys = 15_000_000;
        var totals = sc.Range(0, 2 * Keys, 1, Partitions)
            .Map(i => ($"customer-{i % Keys}", i))
            .ReduceByKey((a, b) => a + b);
        return IsOneForEach(
            totals.Map(pair => pair.Key == $"customer-{(pair.Value - Keys) / 2}" ? (pair.Value - Keys) / 2 : -1), Keys);
    }

    private static bool GroupsRight(SparkContext sc)
    {
        const long Count = 160_000_000;
        var groups = sc.Range(0, Count, 1, Partitions).Map(i => (7L, Mix(i))).GroupByKey();
        return groups.MapValues(values => values.Select((value, i) => value == Mix(i) ? 1L : -Count).Sum())
            .Collect() is [(7, Count)];
    }

    private static bool JoinsRight(SparkContext sc)
    {
        const long Count = 80_000_000;
        var numbers = sc.Range(0, Count, 1, Partitions);
        var rows = numbers.Map(i => (Mix(i), i)).Join(numbers.Map(i => (Mix(Count - 1 - i), i)));
        return IsOneForEach(
            rows.Map(row => row.Value.Left + row.Value.Right == Count - 1 ? row.Value.Left : -1), Count);
    }

    /// <summary>Whether the numbers are those below <paramref name="count"/>, by a sum of their scrambles.</summary>
    private static bool IsOneForEach(Rdd<long> numbers, long count)
    {
        var expected = 0L;
        for (var i = 0L; i < count; i++)
            expected += Mix(i);
        return numbers.Map(Mix).Reduce((a, b) => a + b) == expected;
    }

    private readonly record struct Rise(long First, long Last, long Count, bool IsBroken)
    {
        public Rise Then(Rise next) => Count == 0 ? next
            : next.Count == 0 ? this
            : new(First, next.Last, Count + next.Count, IsBroken || next.IsBroken || next.First <= Last);
    }
}
