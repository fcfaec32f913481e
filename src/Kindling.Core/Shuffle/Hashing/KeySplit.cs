using System.Runtime.CompilerServices;
using Kindling.Serialization;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>
/// Cuts data that is too large for one table into parts by key. Each level of cutting uses another hash. One key, the
/// pivot, may get a part of its own: no hash could make that part smaller.
/// </summary>
internal sealed class KeySplit<TKey>(int parts, int level)
{
    /// <summary>Keys still together after so many cuts have equal hashes, and are left together.</summary>
    public const int DeepestLevel = 12;

    private readonly ulong _seed = 0x9E3779B97F4A7C15 * (ulong)((2 * level) + 1);
    private TKey _pivot = default!;
    private ulong _pivotHash;
    private bool _hasPivot;

    public int Parts => parts;

    /// <summary>The part of the pivot, after the others.</summary>
    public int PivotPart => parts;

    public TKey Pivot
    {
        get => _pivot;
        set => (_pivot, _pivotHash, _hasPivot) = (value, KeyTraits<TKey>.Instance.Hash(value), true);
    }

    public RecordWriter<(TKey, TValue)> NewWriter<TValue>(TaskContext task) => new(task.NewBuckets(parts + 1));

    public void Write<TValue>(ReadOnlySpan<(TKey Key, TValue Value)> batch, RecordWriter<(TKey, TValue)> writer)
    {
        foreach (ref readonly var pair in batch)
            writer.Write(PartOf(pair.Key), pair);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PartOf(TKey key)
    {
        var hash = KeyTraits<TKey>.Instance.Hash(key);
        if (hash == _pivotHash && _hasPivot && KeyTraits<TKey>.Instance.Equals(key, _pivot))
            return parts;
        return (int)((((hash * _seed) >> 32) * (ulong)parts) >> 32);
    }
}
