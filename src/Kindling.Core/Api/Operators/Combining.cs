using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Execution;
using Kindling.Lineage;
using Kindling.Serialization;
using Kindling.Shuffle;

namespace Kindling;

/// <summary>
/// Transformations that combine each key's values into one, partly before the shuffle. The functions that merge two
/// results must be associative. They may change and return their first argument.
/// </summary>
public static class Combining
{
    /// <summary>Merges the values of each key with a function.</summary>
    public static Rdd<(TKey Key, TValue Value)> ReduceByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, Func<TValue, TValue, TValue> func,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.ReduceByKey(func, DefaultPartitioner.For<TKey>(rdd), callerFile, callerLine);

    /// <summary>Merges the values of each key with a function, into so many partitions.</summary>
    public static Rdd<(TKey Key, TValue Value)> ReduceByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, Func<TValue, TValue, TValue> func, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.ReduceByKey(func, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>Merges the values of each key with a function, into a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, TValue Value)> ReduceByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, Func<TValue, TValue, TValue> func, Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(func);
        ArgumentNullException.ThrowIfNull(partitioner);
        func = Closure.Capture(func);
        return new CombinedRdd<TKey, TValue, TValue>(
            new(nameof(ReduceByKey), callerFile, callerLine), rdd, partitioner, new(null, func, func));
    }

    /// <summary>
    /// Folds the values of each key. Each key starts, in each partition, from its own copy of the zero.
    /// </summary>
    public static Rdd<(TKey Key, TValue Value)> FoldByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, TValue zeroValue, Func<TValue, TValue, TValue> func,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.FoldByKey(zeroValue, func, DefaultPartitioner.For<TKey>(rdd), callerFile, callerLine);

    /// <summary>Folds the values of each key, into so many partitions.</summary>
    public static Rdd<(TKey Key, TValue Value)> FoldByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, TValue zeroValue, Func<TValue, TValue, TValue> func, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.FoldByKey(zeroValue, func, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>Folds the values of each key, into a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, TValue Value)> FoldByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        TValue zeroValue,
        Func<TValue, TValue, TValue> func,
        Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(func);
        return Aggregate(rdd, zeroValue, func, func, partitioner, new(nameof(FoldByKey), callerFile, callerLine));
    }

    /// <summary>
    /// Adds the values of each key to a copy of the zero with <paramref name="seqOp"/>, and merges the results of
    /// different partitions with <paramref name="combOp"/>.
    /// </summary>
    public static Rdd<(TKey Key, TResult Value)> AggregateByKey<TKey, TValue, TResult>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        TResult zeroValue,
        Func<TResult, TValue, TResult> seqOp,
        Func<TResult, TResult, TResult> combOp,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.AggregateByKey(zeroValue, seqOp, combOp, DefaultPartitioner.For<TKey>(rdd), callerFile, callerLine);

    /// <summary>Aggregates the values of each key from a zero, into so many partitions.</summary>
    public static Rdd<(TKey Key, TResult Value)> AggregateByKey<TKey, TValue, TResult>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        TResult zeroValue,
        Func<TResult, TValue, TResult> seqOp,
        Func<TResult, TResult, TResult> combOp,
        int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.AggregateByKey(
            zeroValue, seqOp, combOp, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>Aggregates the values of each key from a zero, into a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, TResult Value)> AggregateByKey<TKey, TValue, TResult>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        TResult zeroValue,
        Func<TResult, TValue, TResult> seqOp,
        Func<TResult, TResult, TResult> combOp,
        Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        Aggregate(rdd, zeroValue, seqOp, combOp, partitioner, new(nameof(AggregateByKey), callerFile, callerLine));

    /// <summary>
    /// Turns a key's first value into a combiner, adds its other values to that, and merges combiners.
    /// </summary>
    public static Rdd<(TKey Key, TCombiner Value)> CombineByKey<TKey, TValue, TCombiner>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        Func<TValue, TCombiner> createCombiner,
        Func<TCombiner, TValue, TCombiner> mergeValue,
        Func<TCombiner, TCombiner, TCombiner> mergeCombiners,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.CombineByKey(
            createCombiner,
            mergeValue,
            mergeCombiners,
            DefaultPartitioner.For<TKey>(rdd),
            true,
            callerFile,
            callerLine);

    /// <summary>Combines the values of each key, into so many partitions.</summary>
    public static Rdd<(TKey Key, TCombiner Value)> CombineByKey<TKey, TValue, TCombiner>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        Func<TValue, TCombiner> createCombiner,
        Func<TCombiner, TValue, TCombiner> mergeValue,
        Func<TCombiner, TCombiner, TCombiner> mergeCombiners,
        int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var partitioner = DefaultPartitioner.Into<TKey>(numPartitions);
        return rdd.CombineByKey(createCombiner, mergeValue, mergeCombiners, partitioner, true, callerFile, callerLine);
    }

    /// <summary>
    /// Combines the values of each key, into a partitioner's partitions. Without <paramref name="mapSideCombine"/>
    /// the values are shuffled as they are.
    /// </summary>
    public static Rdd<(TKey Key, TCombiner Value)> CombineByKey<TKey, TValue, TCombiner>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        Func<TValue, TCombiner> createCombiner,
        Func<TCombiner, TValue, TCombiner> mergeValue,
        Func<TCombiner, TCombiner, TCombiner> mergeCombiners,
        Partitioner<TKey> partitioner,
        bool mapSideCombine = true,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(createCombiner);
        ArgumentNullException.ThrowIfNull(mergeValue);
        ArgumentNullException.ThrowIfNull(mergeCombiners);
        ArgumentNullException.ThrowIfNull(partitioner);
        var aggregator = new Aggregator<TValue, TCombiner>(
            Closure.Capture(createCombiner), Closure.Capture(mergeValue), Closure.Capture(mergeCombiners));
        return new CombinedRdd<TKey, TValue, TCombiner>(
            new(nameof(CombineByKey), callerFile, callerLine), rdd, partitioner, aggregator, mapSideCombine);
    }

    private static CombinedRdd<TKey, TValue, TResult> Aggregate<TKey, TValue, TResult>(
        Rdd<(TKey, TValue)> rdd,
        TResult zeroValue,
        Func<TResult, TValue, TResult> seqOp,
        Func<TResult, TResult, TResult> combOp,
        Partitioner<TKey> partitioner,
        CallSite site)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(seqOp);
        ArgumentNullException.ThrowIfNull(combOp);
        ArgumentNullException.ThrowIfNull(partitioner);
        var zero = Zero.Copy(zeroValue, site);
        var add = Closure.Capture(seqOp);
        return new(site, rdd, partitioner, new(value => add(Records.Copy(zero), value), add, Closure.Capture(combOp)));
    }
}
