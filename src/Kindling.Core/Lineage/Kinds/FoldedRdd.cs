namespace Kindling.Lineage;

/// <summary>What is left of each partition after a function has consumed it whole, in a fused loop.</summary>
internal sealed class FoldedRdd<T, TResult>(
    CallSite site, Rdd<T> parent, Func<Rdd<T>, Partition, TaskContext, IEnumerable<TResult>> fold)
    : Rdd<TResult>(site, parent)
{
    public override IEnumerable<TResult> Compute(Partition split, TaskContext context) =>
        fold(Parent<T>(), split, context);

    protected override Partition[] GetPartitions() => Parent<T>().Partitions;
}
