using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Lineage;
using Kindling.Serialization;
using Kindling.Shuffle;

namespace Kindling;

/// <summary>
/// Sorts. They are stable, and strings order by ordinal. As in Spark, a sort into several partitions runs a job at
/// once, to sample the keys.
/// </summary>
public static class Sorting
{
    /// <summary>The pairs in the order of their keys, in as many partitions as before unless told otherwise.</summary>
    public static Rdd<(TKey Key, TValue Value)> SortByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        bool ascending = true,
        int? numPartitions = null,
        IComparer<TKey>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return Sort(rdd, Order(comparer, ascending), numPartitions, new(nameof(SortByKey), callerFile, callerLine));
    }

    /// <summary>The records in the order of a key that a function gives.</summary>
    public static Rdd<T> SortBy<T, TKey>(
        this Rdd<T> rdd,
        Func<T, TKey> f,
        bool ascending = true,
        int? numPartitions = null,
        IComparer<TKey>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        CallSite site = new(nameof(SortBy), callerFile, callerLine);
        var sorted = Sort(
            new KeyByRdd<T, TKey>(site, rdd, Closure.Capture(f)), Order(comparer, ascending), numPartitions, site);
        return new MapRdd<(TKey, T Record), T>(site, sorted, pair => pair.Record);
    }

    /// <summary>The pairs in a partitioner's partitions, each sorted by key, in one shuffle.</summary>
    public static Rdd<(TKey Key, TValue Value)> RepartitionAndSortWithinPartitions<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, Partitioner<TKey> partitioner, IComparer<TKey>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(partitioner);
        return new ShuffledRdd<TKey, TValue>(
            new(nameof(RepartitionAndSortWithinPartitions), callerFile, callerLine), rdd, partitioner, Order(comparer));
    }

    /// <summary>
    /// The pairs whose keys are from <paramref name="lower"/> to <paramref name="upper"/>, both included. Of a sorted
    /// RDD only the partitions that can hold such keys are read.
    /// </summary>
    public static Rdd<(TKey Key, TValue Value)> FilterByRange<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, TKey lower, TKey upper, IComparer<TKey>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        CallSite site = new(nameof(FilterByRange), callerFile, callerLine);
        var ordering = Order(comparer);
        if (rdd.Partitioner is RangePartitioner<TKey> ranges && ranges.Ordering.Comparer.Equals(ordering.Comparer))
        {
            using var culture = TaskCulture.Enter();
            var (one, other) = (ranges.GetPartition(lower), ranges.GetPartition(upper));
            rdd = new PrunedRdd<(TKey, TValue)>(site, rdd, Math.Min(one, other), Math.Abs(other - one) + 1);
        }

        return new FilterRdd<(TKey Key, TValue)>(
            site, rdd, pair => ordering.Compare(lower, pair.Key) <= 0 && ordering.Compare(pair.Key, upper) <= 0);
    }

    /// <summary>An order for jobs that run later, when the comparer's variables may have changed.</summary>
    internal static Ordering<TKey> Order<TKey>(IComparer<TKey>? comparer, bool ascending = true) =>
        new(comparer is null ? null : Closure.CaptureComparer(comparer), ascending);

    internal static ShuffledRdd<TKey, TValue> Sort<TKey, TValue>(
        Rdd<(TKey, TValue)> rdd, Ordering<TKey> ordering, int? numPartitions, CallSite site)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(numPartitions ?? 1, nameof(numPartitions));
        return new(
            site,
            rdd,
            new RangePartitioner<TKey, TValue>(numPartitions ?? rdd.NumPartitions, rdd, ordering, site),
            ordering);
    }
}
