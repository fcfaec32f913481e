using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Lineage;
using Kindling.Shuffle;

namespace Kindling;

/// <summary>Transformations that compare whole records, which must therefore be usable as keys.</summary>
public static class SetOperations
{
    /// <summary>Each different record once.</summary>
    public static Rdd<T> Distinct<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return Distinct(rdd, new HashPartitioner<T>(rdd.NumPartitions), new(nameof(Distinct), callerFile, callerLine));
    }

    /// <summary>Each different record once, in so many partitions.</summary>
    public static Rdd<T> Distinct<T>(
        this Rdd<T> rdd, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return Distinct(rdd, DefaultPartitioner.Into<T>(numPartitions), new(nameof(Distinct), callerFile, callerLine));
    }

    /// <summary>Each record that both RDDs have, once.</summary>
    public static Rdd<T> Intersection<T>(
        this Rdd<T> rdd, Rdd<T> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other);
        return rdd.Intersection(
            other, new HashPartitioner<T>(DefaultPartitioner.Count(rdd, other)), callerFile, callerLine);
    }

    /// <summary>Each record that both RDDs have, once, in so many partitions.</summary>
    public static Rdd<T> Intersection<T>(
        this Rdd<T> rdd, Rdd<T> other, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Intersection(other, DefaultPartitioner.Into<T>(numPartitions), callerFile, callerLine);

    /// <summary>Each record that both RDDs have, once, in a partitioner's partitions.</summary>
    public static Rdd<T> Intersection<T>(
        this Rdd<T> rdd, Rdd<T> other, Partitioner<T> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other);
        ArgumentNullException.ThrowIfNull(partitioner);
        CallSite site = new(nameof(Intersection), callerFile, callerLine);
        var (lefts, rights) = (Once(rdd, partitioner, site), Once(other, partitioner, site));
        return KeysOf(
            new JoinedRdd<T, bool, bool, (bool, bool), InnerJoin<bool, bool>>(site, lefts, rights, partitioner), site);
    }

    /// <summary>The records that the other RDD does not have. Those that remain keep their duplicates.</summary>
    public static Rdd<T> Subtract<T>(
        this Rdd<T> rdd, Rdd<T> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        var partitioner = rdd.Partitioner is { } own ? ForRecords<T>(own) : null;
        return rdd.Subtract(other, partitioner ?? new HashPartitioner<T>(rdd.NumPartitions), callerFile, callerLine);
    }

    /// <summary>The records that the other RDD does not have, in so many partitions.</summary>
    public static Rdd<T> Subtract<T>(
        this Rdd<T> rdd, Rdd<T> other, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Subtract(other, DefaultPartitioner.Into<T>(numPartitions), callerFile, callerLine);

    /// <summary>
    /// The records that the other RDD does not have, placed by a partitioner of records, or of their keys if they are
    /// pairs.
    /// </summary>
    public static Rdd<T> Subtract<T>(
        this Rdd<T> rdd, Rdd<T> other, Partitioner p,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other);
        ArgumentNullException.ThrowIfNull(p);
        CallSite site = new(nameof(Subtract), callerFile, callerLine);
        var partitioner = ForRecords<T>(p)
            ?? throw new ArgumentException(
                "The partitioner must be one for the records, or for their keys.", nameof(p));
        if (rdd.NumPartitions == 0 && p.NumPartitions == 0)
            return rdd;
        var (lefts, rights) = (AsKeys(rdd, site), AsKeys(other, site));
        return KeysOf(new JoinedRdd<T, bool, bool, bool, AntiJoin<bool, bool>>(site, lefts, rights, partitioner), site);
    }

    /// <summary>The pairs whose keys the other RDD does not have.</summary>
    public static Rdd<(TKey Key, TValue Value)> SubtractByKey<TKey, TValue, TOther>(
        this Rdd<(TKey Key, TValue Value)> rdd, Rdd<(TKey Key, TOther Value)> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        var partitioner = rdd.Partitioner as Partitioner<TKey> ?? new HashPartitioner<TKey>(rdd.NumPartitions);
        return rdd.SubtractByKey(other, partitioner, callerFile, callerLine);
    }

    /// <summary>The pairs whose keys the other RDD does not have, in so many partitions.</summary>
    public static Rdd<(TKey Key, TValue Value)> SubtractByKey<TKey, TValue, TOther>(
        this Rdd<(TKey Key, TValue Value)> rdd, Rdd<(TKey Key, TOther Value)> other, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.SubtractByKey(other, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>The pairs whose keys the other RDD does not have, in a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, TValue Value)> SubtractByKey<TKey, TValue, TOther>(
        this Rdd<(TKey Key, TValue Value)> rdd, Rdd<(TKey Key, TOther Value)> other, Partitioner<TKey> p,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other);
        ArgumentNullException.ThrowIfNull(p);
        if (rdd.NumPartitions == 0 && p.NumPartitions == 0)
            return rdd;
        CallSite site = new(nameof(SubtractByKey), callerFile, callerLine);
        var keys = new MapValuesRdd<TKey, TOther, bool>(site, other, _ => true);
        return new JoinedRdd<TKey, TValue, bool, TValue, AntiJoin<TValue, bool>>(site, rdd, keys, p);
    }

    private static MapRdd<(T, bool), T> Distinct<T>(Rdd<T> rdd, HashPartitioner<T> partitioner, CallSite site) =>
        rdd.Partitioner is { } own && rdd.NumPartitions == partitioner.NumPartitions
            ? KeysOf(new DistinctWithinPartitionsRdd<T>(site, AsKeys(rdd, site), own), site, keepsPartitioner: true)
            : KeysOf(Once(rdd, partitioner, site), site);

    private static CombinedRdd<T, bool, bool> Once<T>(Rdd<T> rdd, Partitioner<T> partitioner, CallSite site) =>
        new(site, AsKeys(rdd, site), partitioner, new(null, (kept, _) => kept, (kept, _) => kept));

    private static MapRdd<T, (T, bool)> AsKeys<T>(Rdd<T> rdd, CallSite site) =>
        new(site, rdd, record => (record, true));

    private static MapRdd<(T, TValue), T> KeysOf<T, TValue>(
        Rdd<(T, TValue)> pairs, CallSite site, bool keepsPartitioner = false) =>
        new(site, pairs, pair => pair.Item1, keepsPartitioner);

    private static Partitioner<T>? ForRecords<T>(Partitioner partitioner)
    {
        if (partitioner is Partitioner<T> same)
            return same;
        var isPair = typeof(T).IsGenericType && typeof(T).GetGenericTypeDefinition() == typeof(ValueTuple<,>);
        var items = typeof(T).GenericTypeArguments;
        return isPair && typeof(Partitioner<>).MakeGenericType(items[0]).IsInstanceOfType(partitioner)
            ? (Partitioner<T>)Activator.CreateInstance(typeof(ByKey<,>).MakeGenericType(items), partitioner)!
            : null;
    }

    private sealed class ByKey<TKey, TValue>(Partitioner<TKey> keys) : Partitioner<(TKey Key, TValue)>
    {
        public override int NumPartitions => keys.NumPartitions;

        public override int GetPartition((TKey Key, TValue) key) => keys.GetPartition(key.Key);
    }
}
