using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Execution;
using Kindling.Lineage;
using Kindling.Serialization;
using Kindling.Shuffle;

namespace Kindling;

/// <summary>
/// Actions that answer by key. In the dictionaries that they return, null is a key and arrays compare by content.
/// </summary>
public static class KeyedActions
{
    /// <summary>The values of one key. Of an RDD with a partitioner, only that key's partition is read.</summary>
    public static TValue[] Lookup<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, TKey key,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        KeyTraits<TKey>.Instance.RequireMatchable();
        CallSite site = new(nameof(Lookup), callerFile, callerLine);

        // A key that is declared as an object or an interface shows only when hashed that it can match nothing.
        _ = KeyTraits<TKey>.Instance.Hash(key);
        var matches = new FilterRdd<(TKey Key, TValue Value)>(
            site, rdd, pair => KeyTraits<TKey>.Instance.Equals(pair.Key, key));
        var values = new MapRdd<(TKey Key, TValue Value), TValue>(site, matches, pair => pair.Value);
        int[]? partitions = rdd.Partitioner is Partitioner<TKey> { NumPartitions: > 0 } known
            ? [PartitionOf(key, known)]
            : null;
        return Collecting.Concatenate(rdd.Context.Jobs.Run(values, new CollectJob<TValue>(), site, partitions), site);
    }

    /// <summary>The number of pairs with each key.</summary>
    public static IReadOnlyDictionary<TKey, long> CountByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        CallSite site = new(nameof(CountByKey), callerFile, callerLine);
        return AddUp(new MapValuesRdd<TKey, TValue, long>(site, rdd, _ => 1), site);
    }

    /// <summary>How often each different record occurs.</summary>
    public static IReadOnlyDictionary<T, long> CountByValue<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        CallSite site = new(nameof(CountByValue), callerFile, callerLine);
        return AddUp(new MapRdd<T, (T, long)>(site, rdd, record => (record, 1)), site);
    }

    /// <summary>The pairs as a dictionary. Of several with one key, the last is kept.</summary>
    public static IReadOnlyDictionary<TKey, TValue> CollectAsMap<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        KeyTraits<TKey>.Instance.RequireMatchable();
        return new KeyedMap<TKey, TValue>(
            Collecting.Collect(rdd, new CallSite(nameof(CollectAsMap), callerFile, callerLine)));
    }

    /// <summary>
    /// Merges the values of each key within each partition, and then on the driver, without a shuffle.
    /// </summary>
    public static IReadOnlyDictionary<TKey, TValue> ReduceByKeyLocally<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, Func<TValue, TValue, TValue> func,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(func);
        KeyTraits<TKey>.Instance.RequireMatchable();
        CallSite site = new(nameof(ReduceByKeyLocally), callerFile, callerLine);
        var merge = Closure.Capture(func);
        var partitions = rdd.Context.Jobs.Run(rdd, new LocalReduceJob<TKey, TValue>(merge), site);
        return Folding.MergeOnDriver<KeyedMap<TKey, TValue>, (TKey Key, TValue Value)>(
            new(),
            Collecting.Concatenate(partitions, site),
            (map, pair) => map.Merge(pair.Key, pair.Value, merge),
            site);
    }

    private static int PartitionOf<TKey>(TKey key, Partitioner<TKey> partitioner)
    {
        using var culture = TaskCulture.Enter();
        var partition = partitioner.GetPartition(key);
        return partition >= 0 && partition < partitioner.NumPartitions
            ? partition
            : throw partitioner.OutOfRange(partition);
    }

    private static KeyedMap<TKey, long> AddUp<TKey>(Rdd<(TKey, long)> ones, CallSite site)
    {
        var sum = new Aggregator<long, long>(null, (a, b) => a + b, (a, b) => a + b);
        return new(
            Collecting.Collect(
                new CombinedRdd<TKey, long, long>(site, ones, DefaultPartitioner.For<TKey>(ones), sum), site));
    }

    internal sealed class LocalReduceJob<TKey, TValue>(Func<TValue, TValue, TValue> merge)
        : PartitionJob<(TKey, TValue), List<(TKey, TValue)[]>>
    {
        public override List<(TKey, TValue)[]> Run(Rdd<(TKey, TValue)> rdd, Partition split, TaskContext task)
        {
            using var aggregation = new ExternalAggregation<TKey, TValue>(merge, task);
            rdd.Pipeline(split, task).Drain(Retention.Copies, batch => aggregation.Add<TValue>(batch, null, merge));
            var batches = new List<(TKey, TValue)[]>();
            foreach (var batch in aggregation.Results())
                batches.Add(Collecting.KeepResult(batch, task));
            return batches;
        }

        public override List<(TKey, TValue)[]> Detach(List<(TKey, TValue)[]> result, TaskContext task) => result;
    }
}
