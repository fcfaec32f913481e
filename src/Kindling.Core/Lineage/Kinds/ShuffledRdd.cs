using Kindling.Shuffle;
using Kindling.Storage;

namespace Kindling.Lineage;

/// <summary>Pairs moved to their keys' partitions: in the order of the map tasks, or sorted by key.</summary>
internal sealed class ShuffledRdd<TKey, TValue>(
    CallSite site, Rdd<(TKey, TValue)> parent, Partitioner<TKey> partitioner, Ordering<TKey>? ordering = null)
    : BatchRdd<(TKey, TValue)>(
        site,
        parent.Context,
        ShuffleDependency.Create(
            parent, partitioner, new PairWriter<TKey, TValue>(partitioner, ordering is not null), site))
{
    public override Partitioner Partitioner => partitioner;

    protected override Partition[] GetPartitions() => Partition.Numbered(partitioner.NumPartitions);

    protected override IEnumerable<ArraySegment<(TKey, TValue)>> Batches(Partition split, TaskContext task)
    {
        var input = ((ShuffleDependency)Dependencies[0]).Read(split.Index, task);
        return ordering is null
            ? RecordReader.Batches<(TKey, TValue)>(input, task.Memory.Budget)
            : new RangeSorter<TKey, TValue>(ordering, task).Sort(input);
    }
}
