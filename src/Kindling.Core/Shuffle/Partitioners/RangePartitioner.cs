using System.Runtime.CompilerServices;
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

    // Made by a task once it has placed enough keys, so that it need not travel.
    [NonSerialized]
    private Shortcut? _shortcut;

    [NonSerialized]
    private int _searches;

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
    public sealed override int GetPartition(TKey key) =>
        _shortcut?.PartitionOf(KeyOrder<TKey>.Instance.Prefix(key, 0)) is int known and >= 0 ? known : Search(key);

    /// <inheritdoc/>
    public sealed override bool Equals(object? obj) =>
        obj is RangePartitioner<TKey> other
        && other.Ordering == Ordering
        && other._bounds.AsSpan().SequenceEqual(_bounds, KeyTraits<TKey>.Instance);

    /// <inheritdoc/>
    public sealed override int GetHashCode() => _bounds.Length;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Search(TKey key)
    {
        if (_shortcut is null && _prefixes is not null && ++_searches > PrefixCells.Count)
            _shortcut = new(_prefixes, Ordering.Ascending);
        var prefix = _prefixes is null ? 0 : KeyOrder<TKey>.Instance.Prefix(key, 0);
        var (low, high) = (0, _bounds.Length);
        while (low < high)
        {
            var middle = (low + high) >>> 1;
            var isAbove = _prefixes is not null && _prefixes[middle] != prefix
                ? _prefixes[middle] < prefix
                : Ordering.Comparer.Compare(_bounds[middle], key) < 0;
            (low, high) = isAbove ? (middle + 1, high) : (low, middle);
        }

        return Ordering.Ascending ? low : _bounds.Length - low;
    }

    /// <summary>The partition of each cell of prefixes, or -1 for a cell that a bound lies in.</summary>
    private sealed class Shortcut
    {
        private readonly int[] _partitions = new int[PrefixCells.Count];
        private readonly PrefixCells _cells;

        public Shortcut(ulong[] bounds, bool ascending)
        {
            // A margin keeps the outer bounds out of the first and last cells, which take all keys beyond.
            var margin = Math.Max(1, (bounds[^1] - bounds[0]) / 64);
            _cells = new(bounds[0] - Math.Min(margin, bounds[0]), bounds[^1] + Math.Min(margin, ~bounds[^1]));
            for (int cell = 0, below = 0; cell < _partitions.Length; cell++)
            {
                _partitions[cell] = ascending ? below : bounds.Length - below;
                for (; below < bounds.Length && _cells.Of(bounds[below]) == cell; below++)
                    _partitions[cell] = -1;
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int PartitionOf(ulong prefix) => _partitions[_cells.Of(prefix)];
    }
}
