using System.Runtime.CompilerServices;
using Kindling.Lineage;

namespace Kindling;

/// <summary>Transformations that change the number of partitions. The result has no partitioner.</summary>
public static class Repartitioning
{
    /// <summary>The records, dealt out evenly to so many partitions by a shuffle, the same way on every run.</summary>
    public static Rdd<T> Repartition<T>(
        this Rdd<T> rdd, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(numPartitions);
        return new RoundRobinRdd<T>(new(nameof(Repartition), callerFile, callerLine), rdd, numPartitions);
    }

    /// <summary>
    /// The records in at most so many partitions, each a run of neighbouring ones unless a coalescer chooses. The
    /// steps before it then run in that few tasks too; with <paramref name="shuffle"/> it is <c>Repartition</c>.
    /// </summary>
    public static Rdd<T> Coalesce<T>(
        this Rdd<T> rdd, int numPartitions, bool shuffle = false, PartitionCoalescer? partitionCoalescer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(numPartitions);
        CallSite site = new(nameof(Coalesce), callerFile, callerLine);
        if (shuffle)
            rdd = new RoundRobinRdd<T>(site, rdd, numPartitions);
        if (partitionCoalescer is null)
            return shuffle ? rdd : new CoalescedRdd<T>(site, rdd, Runs(rdd.Partitions, numPartitions));
        var groups = partitionCoalescer.Coalesce(numPartitions, rdd);
        if (HoldEachOnce(groups, rdd.Partitions))
            return new CoalescedRdd<T>(site, rdd, groups);
        throw new ArgumentException(
            $"The coalescer of {site} must put each of the parent's partitions into exactly one group.",
            nameof(partitionCoalescer));
    }

    private static IEnumerable<PartitionGroup> Runs(Partition[] partitions, int most)
    {
        var count = Math.Min(most, partitions.Length);
        int Start(long run) => (int)(run * partitions.Length / count);
        return Enumerable.Range(0, count).Select(
            run => new PartitionGroup { Partitions = partitions[Start(run)..Start(run + 1)] });
    }

    private static bool HoldEachOnce(PartitionGroup[]? groups, Partition[] partitions) =>
        groups is not null
        && groups.All(group => group?.Partitions is not null)
        && groups.SelectMany(group => group.Partitions).OrderBy(member => member?.Index).SequenceEqual(partitions);
}
