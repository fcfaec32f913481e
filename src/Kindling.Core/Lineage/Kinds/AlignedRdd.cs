namespace Kindling.Lineage;

/// <summary>An RDD whose partitions each derive from the partition with the same index in every parent.</summary>
internal abstract class AlignedRdd<T>(CallSite site, Rdd[] parents, Partitioner? partitioner)
    : Rdd<T>(site, parents[0].Context, [.. parents.Select(parent => new OneToOneDependency(parent))])
{
    public sealed override Partitioner? Partitioner => partitioner;

    protected sealed override Partition[] GetPartitions()
    {
        var partitions = new Partition[Dependencies[0].Rdd.NumPartitions];
        for (var i = 0; i < partitions.Length; i++)
            partitions[i] = new Aligned(i, Array.ConvertAll(Dependencies, dependency => dependency.Rdd.Partitions[i]));
        return partitions;
    }

    /// <summary>One parent's records for a partition.</summary>
    protected IEnumerable<TParent> Side<TParent>(int parent, Partition split, TaskContext task) =>
        Parent<TParent>(parent).Iterator(((Aligned)split).Originals[parent], task);

    private sealed class Aligned(int index, Partition[] originals) : Partition(index)
    {
        public Partition[] Originals => originals;
    }
}

/// <summary>The union of RDDs that are partitioned alike, which keeps their partitioner.</summary>
internal sealed class PartitionerAwareUnionRdd<T>(CallSite site, Rdd<T>[] parents)
    : AlignedRdd<T>(site, parents, parents[0].Partitioner)
{
    private const int DeepestNesting = 32;

    private readonly int _depth = parents.Max(parent => AsOpen(parent)?._depth + 1 ?? 0);

    /// <summary>A record passes through an iterator for each level of a nest, so a deep one is flattened.</summary>
    public static PartitionerAwareUnionRdd<T> Of(CallSite site, Rdd<T>[] parents)
    {
        var isDeep = parents.Any(parent => AsOpen(parent)?._depth >= DeepestNesting);
        return new(site, isDeep ? UnionRdd<T>.Leaves(parents, AsOpen) : parents);
    }

    public override IEnumerable<T> Compute(Partition split, TaskContext context) =>
        Enumerable.Range(0, Dependencies.Length).SelectMany(parent => Side<T>(parent, split, context));

    private static PartitionerAwareUnionRdd<T>? AsOpen(Rdd<T> rdd) =>
        UnionRdd<T>.IsTransient(rdd) ? rdd as PartitionerAwareUnionRdd<T> : null;
}
