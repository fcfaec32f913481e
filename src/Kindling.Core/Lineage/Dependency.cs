namespace Kindling;

/// <summary>How an RDD derives from one parent.</summary>
public abstract class Dependency
{
    private protected Dependency()
    {
    }

    /// <summary>The parent.</summary>
    public abstract Rdd Rdd { get; }
}

/// <summary>Each partition is computed from a few of the parent's, in the same task.</summary>
public abstract class NarrowDependency(Rdd rdd) : Dependency
{
    /// <inheritdoc/>
    public sealed override Rdd Rdd { get; } = rdd ?? throw new ArgumentNullException(nameof(rdd));

    /// <summary>The parent's partitions that a partition is computed from.</summary>
    public abstract int[] GetParents(int partitionId);
}

/// <summary>Each partition is computed from the parent's with the same index.</summary>
public sealed class OneToOneDependency(Rdd rdd) : NarrowDependency(rdd)
{
    /// <inheritdoc/>
    public override int[] GetParents(int partitionId) => [partitionId];
}

/// <summary>A run of partitions is computed one to one from a run of the parent's.</summary>
public sealed class RangeDependency(Rdd rdd, int inStart, int outStart, int length) : NarrowDependency(rdd)
{
    /// <inheritdoc/>
    public override int[] GetParents(int partitionId) =>
        partitionId >= outStart && partitionId - outStart < length ? [partitionId - outStart + inStart] : [];
}
