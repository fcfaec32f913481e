using Kindling.Serialization;

namespace Kindling;

/// <summary>
/// How the keys of a pair RDD are spread over its partitions. Derive from <see cref="Partitioner{TKey}"/>.
/// </summary>
public abstract class Partitioner
{
    private protected Partitioner()
    {
    }

    /// <summary>The number of partitions.</summary>
    public abstract int NumPartitions { get; }

    internal InvalidOperationException OutOfRange(int partition) => new(
        $"{SourceNames.Of(GetType())}.GetPartition returned {partition}. "
        + $"It must return a number from 0 to {NumPartitions - 1}.");
}

/// <summary>
/// Chooses a partition for each key. Equal keys must get the same one, in every process. Override
/// <see cref="object.Equals(object)"/>, so that RDDs which are partitioned alike are joined without a shuffle.
/// </summary>
public abstract class Partitioner<TKey> : Partitioner
{
    /// <summary>The partition of a key, from 0 to below <see cref="Partitioner.NumPartitions"/>.</summary>
    public abstract int GetPartition(TKey key);
}
