namespace Kindling;

/// <summary>Chooses which partitions <c>Coalesce</c> reads together. It is called once, on the driver.</summary>
public abstract class PartitionCoalescer
{
    /// <summary>Puts each of a parent's partitions into one group. Each group becomes a partition.</summary>
    public abstract PartitionGroup[] Coalesce(int maxPartitions, Rdd parent);
}

/// <summary>Some partitions that one task reads, and the host on which it best runs, if any.</summary>
public sealed class PartitionGroup(string? prefLoc = null)
{
    /// <summary>The preferred host, or null.</summary>
    public string? PrefLoc => prefLoc;

    /// <summary>The partitions, in the order in which they are read.</summary>
    public IList<Partition> Partitions { get; init; } = [];

    /// <summary>The number of partitions.</summary>
    public int NumPartitions => Partitions.Count;
}
