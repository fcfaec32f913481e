using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Lineage;
using Kindling.Shuffle;

namespace Kindling;

/// <summary>
/// Joins by key. Each pair meets each pair of the other side that has an equal key. A side that is partitioned as the
/// result will be is not shuffled.
/// </summary>
public static class Joins
{
    /// <summary>The pairs whose key is on both sides.</summary>
    public static Rdd<(TKey Key, (TLeft Left, TRight Right) Value)> Join<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Join(other, DefaultPartitioner.For<TKey>(rdd, other), callerFile, callerLine);

    /// <summary>An inner join, in so many partitions.</summary>
    public static Rdd<(TKey Key, (TLeft Left, TRight Right) Value)> Join<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Join(other, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>An inner join, in a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, (TLeft Left, TRight Right) Value)> Join<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other, Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other);
        ArgumentNullException.ThrowIfNull(partitioner);
        return new JoinedRdd<TKey, TLeft, TRight, (TLeft, TRight), InnerJoin<TLeft, TRight>>(
            new(nameof(Join), callerFile, callerLine), rdd, other, partitioner);
    }

    /// <summary>A join that also has each left pair without a match.</summary>
    public static Rdd<(TKey Key, (TLeft Left, Option<TRight> Right) Value)> LeftOuterJoin<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.LeftOuterJoin(other, DefaultPartitioner.For<TKey>(rdd, other), callerFile, callerLine);

    /// <summary>A left outer join, in so many partitions.</summary>
    public static Rdd<(TKey Key, (TLeft Left, Option<TRight> Right) Value)> LeftOuterJoin<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.LeftOuterJoin(other, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>A left outer join, in a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, (TLeft Left, Option<TRight> Right) Value)> LeftOuterJoin<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other, Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other);
        ArgumentNullException.ThrowIfNull(partitioner);
        return new JoinedRdd<TKey, TLeft, TRight, (TLeft, Option<TRight>), LeftOuterJoin<TLeft, TRight>>(
            new(nameof(LeftOuterJoin), callerFile, callerLine), rdd, other, partitioner);
    }

    /// <summary>A join that also has each right pair without a match.</summary>
    public static Rdd<(TKey Key, (Option<TLeft> Left, TRight Right) Value)> RightOuterJoin<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.RightOuterJoin(other, DefaultPartitioner.For<TKey>(rdd, other), callerFile, callerLine);

    /// <summary>A right outer join, in so many partitions.</summary>
    public static Rdd<(TKey Key, (Option<TLeft> Left, TRight Right) Value)> RightOuterJoin<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.RightOuterJoin(other, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>A right outer join, in a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, (Option<TLeft> Left, TRight Right) Value)> RightOuterJoin<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other, Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other);
        ArgumentNullException.ThrowIfNull(partitioner);
        return new JoinedRdd<TKey, TLeft, TRight, (Option<TLeft>, TRight), RightOuterJoin<TLeft, TRight>>(
            new(nameof(RightOuterJoin), callerFile, callerLine), rdd, other, partitioner);
    }

    /// <summary>A join that also has each pair of either side without a match.</summary>
    public static Rdd<(TKey Key, (Option<TLeft> Left, Option<TRight> Right) Value)> FullOuterJoin<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.FullOuterJoin(other, DefaultPartitioner.For<TKey>(rdd, other), callerFile, callerLine);

    /// <summary>A full outer join, in so many partitions.</summary>
    public static Rdd<(TKey Key, (Option<TLeft> Left, Option<TRight> Right) Value)> FullOuterJoin<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.FullOuterJoin(other, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>A full outer join, in a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, (Option<TLeft> Left, Option<TRight> Right) Value)> FullOuterJoin<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other, Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other);
        ArgumentNullException.ThrowIfNull(partitioner);
        return new JoinedRdd<TKey, TLeft, TRight, (Option<TLeft>, Option<TRight>), FullOuterJoin<TLeft, TRight>>(
            new(nameof(FullOuterJoin), callerFile, callerLine), rdd, other, partitioner);
    }
}
