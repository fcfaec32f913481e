using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Lineage;
using Kindling.Serialization;

namespace Kindling;

/// <summary>
/// Transformations that bring each key's values together, in the order of the partitions they came from. A group that
/// is too large for memory is read from disk each time it is enumerated.
/// </summary>
public static class Grouping
{
    /// <summary>Each key with its values. To sum or count them, <c>ReduceByKey</c> moves less data.</summary>
    public static Rdd<(TKey Key, IReadOnlyCollection<TValue> Value)> GroupByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.GroupByKey(DefaultPartitioner.For<TKey>(rdd), callerFile, callerLine);

    /// <summary>Each key with its values, in so many partitions.</summary>
    public static Rdd<(TKey Key, IReadOnlyCollection<TValue> Value)> GroupByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.GroupByKey(DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>Each key with its values, in a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, IReadOnlyCollection<TValue> Value)> GroupByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(partitioner);
        return Group(rdd, partitioner, new(nameof(GroupByKey), callerFile, callerLine));
    }

    /// <summary>Each key that a function gives, with the records that have it.</summary>
    public static Rdd<(TKey Key, IReadOnlyCollection<T> Value)> GroupBy<T, TKey>(
        this Rdd<T> rdd, Func<T, TKey> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.GroupBy(f, DefaultPartitioner.For<TKey>(rdd), callerFile, callerLine);

    /// <summary>Each key that a function gives with its records, in so many partitions.</summary>
    public static Rdd<(TKey Key, IReadOnlyCollection<T> Value)> GroupBy<T, TKey>(
        this Rdd<T> rdd, Func<T, TKey> f, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.GroupBy(f, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>Each key that a function gives with its records, in a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, IReadOnlyCollection<T> Value)> GroupBy<T, TKey>(
        this Rdd<T> rdd, Func<T, TKey> f, Partitioner<TKey> p,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        ArgumentNullException.ThrowIfNull(p);
        CallSite site = new(nameof(GroupBy), callerFile, callerLine);
        return Group(new KeyByRdd<T, TKey>(site, rdd, Closure.Capture(f)), p, site);
    }

    private static CoGroupedRdd<TKey, IReadOnlyCollection<TValue>> Group<TKey, TValue>(
        Rdd<(TKey, TValue)> rdd, Partitioner<TKey> partitioner, CallSite site) =>
        new(site, partitioner, (groups, key) => groups[0].Of<TValue>(key), Side<TKey>.Of(rdd));
}
