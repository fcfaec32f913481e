using Kindling.Serialization;

namespace Kindling;

/// <summary>
/// Places keys by a hash of their content that is the same in every process. Numbers, characters, booleans and
/// strings go where Spark on the JVM puts them.
/// </summary>
public sealed class HashPartitioner<TKey> : Partitioner<TKey>
{
    private readonly int _partitions;

    /// <summary>Creates a partitioner with so many partitions.</summary>
    /// <exception cref="ArgumentException">The key type has no stable hash.</exception>
    public HashPartitioner(int partitions)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(partitions);
        if (KeyTraits<TKey>.Instance.WhyUnstable is { } reason)
        {
            throw new ArgumentException(
                $"This key type has no hash that is known to be the same in every process: {reason}. "
                + "Use a record or a tuple as the key, or pass a partitioner of your own.");
        }

        _partitions = partitions;
    }

    /// <inheritdoc/>
    public override int NumPartitions => _partitions;

    /// <inheritdoc/>
    public override int GetPartition(TKey key)
    {
        var remainder = KeyTraits<TKey>.Instance.StableHash(key) % _partitions;
        return remainder + ((remainder >> 31) & _partitions);
    }

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is HashPartitioner<TKey> other && other._partitions == _partitions;

    /// <inheritdoc/>
    public override int GetHashCode() => _partitions;
}
