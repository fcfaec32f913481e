using Kindling.Execution;

namespace Kindling.Lineage;

/// <summary>An RDD that makes its records in arrays, which fused loops read without a call for each.</summary>
internal abstract class BatchRdd<T>(CallSite site, SparkContext context, params Dependency[] dependencies)
    : Rdd<T>(site, context, dependencies)
{
    public sealed override IEnumerable<T> Compute(Partition split, TaskContext context) =>
        Guarded.Flatten(GuardedBatches(split, context), context);

    /// <summary>The records, a few hundred at a time. The buffer may be reused; the objects in it may not.</summary>
    protected abstract IEnumerable<ArraySegment<T>> Batches(Partition split, TaskContext task);

    private protected sealed override IEnumerable<T> ComputeGuarded(Partition split, TaskContext task) =>
        Compute(split, task);

    private protected sealed override Feed ComputeFeed(Partition split, TaskContext task) =>
        new BatchFeed<T>(GuardedBatches(split, task));

    private IEnumerable<ArraySegment<T>> GuardedBatches(Partition split, TaskContext task) =>
        Guarded.Sequence(() => Batches(split, task), task, Site);
}
