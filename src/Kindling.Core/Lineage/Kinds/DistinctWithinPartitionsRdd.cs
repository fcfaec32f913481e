using Kindling.Execution;
using Kindling.Shuffle;

namespace Kindling.Lineage;

/// <summary>The distinct records of a parent whose partitioner already keeps equal ones together.</summary>
internal sealed class DistinctWithinPartitionsRdd<T>(CallSite site, Rdd<(T, bool)> parent, Partitioner partitioner)
    : BatchRdd<(T, bool)>(site, parent.Context, new OneToOneDependency(parent))
{
    public override Partitioner Partitioner => partitioner;

    protected override Partition[] GetPartitions() => Dependencies[0].Rdd.Partitions;

    protected override IEnumerable<ArraySegment<(T, bool)>> Batches(Partition split, TaskContext task)
    {
        Func<bool, bool, bool> first = (kept, _) => kept;
        using var aggregation = new ExternalAggregation<T, bool>(first, task);
        Parent<(T, bool)>()
            .Pipeline(split, task)
            .Drain(Retention.Unchanged, batch => aggregation.Add<bool>(batch, null, first));
        foreach (var batch in aggregation.Results())
            yield return batch;
    }
}
