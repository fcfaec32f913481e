using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Lineage;

namespace Kindling;

/// <summary>
/// Transformations that give each key of any of several RDDs with its values from each, which may be none. RDDs that
/// are partitioned as the result will be are not shuffled.
/// </summary>
public static class Cogrouping
{
    /// <summary>Each key with its values from two RDDs.</summary>
    public static Rdd<(TKey Key, (IReadOnlyCollection<TValue> Left, IReadOnlyCollection<TOther> Right) Value)>
        Cogroup<TKey, TValue, TOther>(
        this Rdd<(TKey Key, TValue Value)> rdd, Rdd<(TKey Key, TOther Value)> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Cogroup(other, DefaultPartitioner.For<TKey>(rdd, other), callerFile, callerLine);

    /// <summary>Each key with its values from two RDDs, in so many partitions.</summary>
    public static Rdd<(TKey Key, (IReadOnlyCollection<TValue> Left, IReadOnlyCollection<TOther> Right) Value)>
        Cogroup<TKey, TValue, TOther>(
        this Rdd<(TKey Key, TValue Value)> rdd, Rdd<(TKey Key, TOther Value)> other, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Cogroup(other, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>Each key with its values from two RDDs, in a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, (IReadOnlyCollection<TValue> Left, IReadOnlyCollection<TOther> Right) Value)>
        Cogroup<TKey, TValue, TOther>(
        this Rdd<(TKey Key, TValue Value)> rdd, Rdd<(TKey Key, TOther Value)> other, Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other);
        ArgumentNullException.ThrowIfNull(partitioner);
        return new CoGroupedRdd<TKey, (IReadOnlyCollection<TValue>, IReadOnlyCollection<TOther>)>(
            new(nameof(Cogroup), callerFile, callerLine),
            partitioner,
            (of, key) => (of[0].Of<TValue>(key), of[1].Of<TOther>(key)),
            [Side<TKey>.Of(rdd), Side<TKey>.Of(other)]);
    }

    /// <summary>The same as <c>Cogroup</c>.</summary>
    public static Rdd<(TKey Key, (IReadOnlyCollection<TValue> Left, IReadOnlyCollection<TOther> Right) Value)>
        GroupWith<TKey, TValue, TOther>(
        this Rdd<(TKey Key, TValue Value)> rdd, Rdd<(TKey Key, TOther Value)> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Cogroup(other, callerFile, callerLine);

    /// <summary>Each key with its values from three RDDs.</summary>
    public static Rdd<(TKey Key, (IReadOnlyCollection<TValue>, IReadOnlyCollection<T1>, IReadOnlyCollection<T2>) Value)>
        Cogroup<TKey, TValue, T1, T2>(
        this Rdd<(TKey Key, TValue Value)> rdd, Rdd<(TKey Key, T1 Value)> other1, Rdd<(TKey Key, T2 Value)> other2,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Cogroup(other1, other2, DefaultPartitioner.For<TKey>(rdd, other1, other2), callerFile, callerLine);

    /// <summary>Each key with its values from three RDDs, in so many partitions.</summary>
    public static Rdd<(TKey Key, (IReadOnlyCollection<TValue>, IReadOnlyCollection<T1>, IReadOnlyCollection<T2>) Value)>
        Cogroup<TKey, TValue, T1, T2>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        Rdd<(TKey Key, T1 Value)> other1,
        Rdd<(TKey Key, T2 Value)> other2,
        int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Cogroup(other1, other2, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>Each key with its values from three RDDs, in a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, (IReadOnlyCollection<TValue>, IReadOnlyCollection<T1>, IReadOnlyCollection<T2>) Value)>
        Cogroup<TKey, TValue, T1, T2>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        Rdd<(TKey Key, T1 Value)> other1,
        Rdd<(TKey Key, T2 Value)> other2,
        Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other1);
        ArgumentNullException.ThrowIfNull(other2);
        ArgumentNullException.ThrowIfNull(partitioner);
        return new CoGroupedRdd<TKey, (IReadOnlyCollection<TValue>, IReadOnlyCollection<T1>, IReadOnlyCollection<T2>)>(
            new(nameof(Cogroup), callerFile, callerLine),
            partitioner,
            (of, key) => (of[0].Of<TValue>(key), of[1].Of<T1>(key), of[2].Of<T2>(key)),
            [Side<TKey>.Of(rdd), Side<TKey>.Of(other1), Side<TKey>.Of(other2)]);
    }

    /// <summary>The same as <c>Cogroup</c>.</summary>
    public static Rdd<(TKey Key, (IReadOnlyCollection<TValue>, IReadOnlyCollection<T1>, IReadOnlyCollection<T2>) Value)>
        GroupWith<TKey, TValue, T1, T2>(
        this Rdd<(TKey Key, TValue Value)> rdd, Rdd<(TKey Key, T1 Value)> other1, Rdd<(TKey Key, T2 Value)> other2,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Cogroup(other1, other2, callerFile, callerLine);

    /// <summary>Each key with its values from four RDDs.</summary>
    public static Rdd<(TKey Key,
        (IReadOnlyCollection<TValue>, IReadOnlyCollection<T1>, IReadOnlyCollection<T2>, IReadOnlyCollection<T3>) Value)>
        Cogroup<TKey, TValue, T1, T2, T3>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        Rdd<(TKey Key, T1 Value)> other1,
        Rdd<(TKey Key, T2 Value)> other2,
        Rdd<(TKey Key, T3 Value)> other3,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Cogroup(
            other1, other2, other3, DefaultPartitioner.For<TKey>(rdd, other1, other2, other3), callerFile, callerLine);

    /// <summary>Each key with its values from four RDDs, in so many partitions.</summary>
    public static Rdd<(TKey Key,
        (IReadOnlyCollection<TValue>, IReadOnlyCollection<T1>, IReadOnlyCollection<T2>, IReadOnlyCollection<T3>) Value)>
        Cogroup<TKey, TValue, T1, T2, T3>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        Rdd<(TKey Key, T1 Value)> other1,
        Rdd<(TKey Key, T2 Value)> other2,
        Rdd<(TKey Key, T3 Value)> other3,
        int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Cogroup(other1, other2, other3, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>Each key with its values from four RDDs, in a partitioner's partitions.</summary>
    public static Rdd<(TKey Key,
        (IReadOnlyCollection<TValue>, IReadOnlyCollection<T1>, IReadOnlyCollection<T2>, IReadOnlyCollection<T3>) Value)>
        Cogroup<TKey, TValue, T1, T2, T3>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        Rdd<(TKey Key, T1 Value)> other1,
        Rdd<(TKey Key, T2 Value)> other2,
        Rdd<(TKey Key, T3 Value)> other3,
        Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other1);
        ArgumentNullException.ThrowIfNull(other2);
        ArgumentNullException.ThrowIfNull(other3);
        ArgumentNullException.ThrowIfNull(partitioner);
        return new CoGroupedRdd<
            TKey,
            (IReadOnlyCollection<TValue>, IReadOnlyCollection<T1>, IReadOnlyCollection<T2>, IReadOnlyCollection<T3>)>(
            new(nameof(Cogroup), callerFile, callerLine),
            partitioner,
            (of, key) => (of[0].Of<TValue>(key), of[1].Of<T1>(key), of[2].Of<T2>(key), of[3].Of<T3>(key)),
            [Side<TKey>.Of(rdd), Side<TKey>.Of(other1), Side<TKey>.Of(other2), Side<TKey>.Of(other3)]);
    }

    /// <summary>The same as <c>Cogroup</c>.</summary>
    public static Rdd<(TKey Key,
        (IReadOnlyCollection<TValue>, IReadOnlyCollection<T1>, IReadOnlyCollection<T2>, IReadOnlyCollection<T3>) Value)>
        GroupWith<TKey, TValue, T1, T2, T3>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        Rdd<(TKey Key, T1 Value)> other1,
        Rdd<(TKey Key, T2 Value)> other2,
        Rdd<(TKey Key, T3 Value)> other3,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Cogroup(other1, other2, other3, callerFile, callerLine);
}
