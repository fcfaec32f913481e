using Kindling.Execution;
using Kindling.Serialization;
using Kindling.Shuffle;
using Kindling.Storage;

namespace Kindling.Lineage;

/// <summary>One combiner for each key. A parent that is partitioned rightly already is not shuffled.</summary>
internal sealed class CombinedRdd<TKey, TValue, TCombiner>(
    CallSite site,
    Rdd<(TKey, TValue)> parent,
    Partitioner<TKey> partitioner,
    Aggregator<TValue, TCombiner> aggregator,
    bool mapSideCombine = true)
    : BatchRdd<(TKey, TCombiner)>(
        site, parent.Context, DependOn(parent, partitioner, mapSideCombine ? aggregator : null, site))
{
    public override Partitioner Partitioner => partitioner;

    protected override Partition[] GetPartitions() =>
        Dependencies[0] is NarrowDependency narrow
            ? narrow.Rdd.Partitions
            : Partition.Numbered(partitioner.NumPartitions);

    protected override IEnumerable<ArraySegment<(TKey, TCombiner)>> Batches(Partition split, TaskContext task)
    {
        using var aggregation = new ExternalAggregation<TKey, TCombiner>(aggregator.MergeCombiners, task);
        if (Dependencies[0] is ShuffleDependency shuffle && mapSideCombine)
            aggregation.AddCombiners(shuffle.Read(split.Index, task));
        else
            AddValues(aggregation, split, task);
        foreach (var batch in aggregation.Results())
            yield return batch;
    }

    private static Dependency DependOn(
        Rdd<(TKey, TValue)> parent,
        Partitioner<TKey> partitioner,
        Aggregator<TValue, TCombiner>? aggregator,
        CallSite site)
    {
        KeyTraits<TKey>.Instance.RequireMatchable();
        if (partitioner.Equals(parent.Partitioner))
            return new OneToOneDependency(parent);
        ShuffleWriter<(TKey, TValue)> writer = aggregator is null
            ? new PairWriter<TKey, TValue>(partitioner)
            : new CombiningWriter<TKey, TValue, TCombiner>(partitioner, aggregator);
        return ShuffleDependency.Create(parent, partitioner, writer, site);
    }

    private void AddValues(ExternalAggregation<TKey, TCombiner> aggregation, Partition split, TaskContext task)
    {
        void Add(ArraySegment<(TKey, TValue)> batch) =>
            aggregation.Add<TValue>(batch, aggregator.Create, aggregator.MergeValue);

        if (Dependencies[0] is not ShuffleDependency shuffle)
        {
            Parent<(TKey, TValue)>().Pipeline(split, task).Drain(Retention.Copies, Add);
            return;
        }

        foreach (var batch in RecordReader.Batches<(TKey, TValue)>(shuffle.Read(split.Index, task), task.Memory.Budget))
            Add(batch);
    }
}
