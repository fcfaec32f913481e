namespace Kindling.Lineage;

/// <summary>A function of a whole partition and its index.</summary>
internal sealed class MapPartitionsRdd<T, TResult>(
    CallSite site, Rdd<T> parent, Func<int, IEnumerable<T>, IEnumerable<TResult>> function, bool keepsKeys)
    : Rdd<TResult>(site, parent)
{
    public override Partitioner? Partitioner { get; } = keepsKeys ? parent.Partitioner : null;

    public override IEnumerable<TResult> Compute(Partition split, TaskContext context) =>
        function(split.Index, Parent<T>().Iterator(split, context));

    protected override Partition[] GetPartitions() => Parent<T>().Partitions;
}
