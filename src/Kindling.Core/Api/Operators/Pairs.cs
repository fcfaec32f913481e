using System.Runtime.CompilerServices;
using Kindling.Lineage;
using Kindling.Serialization;

namespace Kindling;

/// <summary>Transformations of pairs that look at one pair at a time.</summary>
public static class Pairs
{
    /// <summary>The key of each pair.</summary>
    public static Rdd<TKey> Keys<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return new MapRdd<(TKey Key, TValue), TKey>(new(nameof(Keys), callerFile, callerLine), rdd, pair => pair.Key);
    }

    /// <summary>The value of each pair.</summary>
    public static Rdd<TValue> Values<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return new MapRdd<(TKey, TValue Value), TValue>(
            new(nameof(Values), callerFile, callerLine), rdd, pair => pair.Value);
    }

    /// <summary>Each pair with its value replaced by a function of it. The partitioner is kept.</summary>
    public static Rdd<(TKey Key, TResult Value)> MapValues<TKey, TValue, TResult>(
        this Rdd<(TKey Key, TValue Value)> rdd, Func<TValue, TResult> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        return new MapValuesRdd<TKey, TValue, TResult>(
            new(nameof(MapValues), callerFile, callerLine), rdd, Closure.Capture(f));
    }

    /// <summary>
    /// Each key with each of the values that a function gives for its value. The partitioner is kept.
    /// </summary>
    public static Rdd<(TKey Key, TResult Value)> FlatMapValues<TKey, TValue, TResult>(
        this Rdd<(TKey Key, TValue Value)> rdd, Func<TValue, IEnumerable<TResult>> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        return new FlatMapValuesRdd<TKey, TValue, TResult>(
            new(nameof(FlatMapValues), callerFile, callerLine), rdd, Closure.Capture(f));
    }

    /// <summary>The pairs, moved to the partitions that a partitioner chooses, unless they are there already.</summary>
    public static Rdd<(TKey Key, TValue Value)> PartitionBy<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(partitioner);
        return partitioner.Equals(rdd.Partitioner)
            ? rdd
            : new ShuffledRdd<TKey, TValue>(new(nameof(PartitionBy), callerFile, callerLine), rdd, partitioner);
    }
}
