using Kindling.Serialization;
using Kindling.Shuffle;

namespace Kindling;

/// <summary>
/// Places keys in consecutive ranges of about equal size. Create one as a <c>RangePartitioner&lt;TKey, TValue&gt;</c>.
/// </summary>
public abstract class RangePartitioner<TKey> : Partitioner<TKey>
{
    private readonly TKey[] _bounds;
    private readonly ulong[]? _prefixes;

    /// <summary>Each bound is the greatest key of a range, in ascending order. The last range has none.</summary>
    private protected RangePartitioner(TKey[] bounds, Ordering<TKey> ordering)
    {
        _bounds = bounds;
        Ordering = ordering;
        if (ordering.PrefixLevels > 0 && bounds.Length > 0)
            _prefixes = Array.ConvertAll(bounds, bound => KeyOrder<TKey>.Instance.Prefix(bound, 0));
    }

    /// <inheritdoc/>
    public sealed override int NumPartitions => _bounds.Length + 1;

    internal Ordering<TKey> Ordering { get; }

    /// <inheritdoc/>
    public sealed override int GetPartition(TKey key)
    {
        var (low, high) = (0, _bounds.Length);
        if (_prefixes is { } prefixes)
        {
            // The prefix nearly always decides, by a search without branches to mispredict.
            var prefix = KeyOrder<TKey>.Instance.Prefix(key, 0);
            for (var length = prefixes.Length; length > 1; length -= length >> 1)
                low += (length >> 1) & -(prefixes[low + (length >> 1) - 1] < prefix ? 1 : 0);
            low += prefixes[low] < prefix ? 1 : 0;
            if (low == high || prefixes[low] != prefix)
                high = low;
        }

        while (low < high)
        {
            var middle = (low + high) >>> 1;
            if (Ordering.Comparer.Compare(_bounds[middle], key) < 0)
                low = middle + 1;
            else
                high = middle;
        }

        return Ordering.Ascending ? low : _bounds.Length - low;
    }

    /// <inheritdoc/>
    public sealed override bool Equals(object? obj) =>
        obj is RangePartitioner<TKey> other
        && other.Ordering == Ordering
        && other._bounds.AsSpan().SequenceEqual(_bounds, KeyTraits<TKey>.Instance);

    /// <inheritdoc/>
    public sealed override int GetHashCode() => _bounds.Length;
}
