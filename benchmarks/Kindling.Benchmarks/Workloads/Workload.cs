namespace Kindling.Benchmarks;

/// <summary>One job, written for Kindling, for PLINQ and as a plain loop. Each must give the checksum.</summary>
internal abstract class Workload
{
    public const int Threads = 2;
    public const int Partitions = 8;

    public abstract string Name { get; }

    public abstract long Checksum { get; }

    /// <summary>The multiple of PLINQ's speed that Kindling should reach.</summary>
    public abstract double Target { get; }

    /// <summary>The same job in DuckDB, where it is measured.</summary>
    public virtual DuckDbJob? DuckDb => null;

    /// <summary>
    /// A scramble of <paramref name="i"/> that is never negative: the SplitMix64 finaliser, shifted once.
    /// </summary>
    public static long Mix(long i)
    {
        var z = (ulong)i + 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return (long)((z ^ (z >> 31)) >> 1);
    }

    public abstract long Kindling(SparkContext sc);

    public abstract long Plinq();

    public abstract long Loop();

    protected static Rdd<long> Numbers(SparkContext sc, long count) => sc.Range(0, count, 1, Partitions);

    protected static ParallelQuery<int> Numbers(int count) =>
        ParallelEnumerable.Range(0, count).WithDegreeOfParallelism(Threads);

    protected static long Total(ParallelQuery<long> numbers) =>
        numbers.Aggregate(0L, (a, b) => a + b, (a, b) => a + b, sum => sum);
}
