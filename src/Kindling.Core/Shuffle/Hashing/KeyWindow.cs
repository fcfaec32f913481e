using System.Runtime.CompilerServices;
using Kindling.Memory;

namespace Kindling.Shuffle;

/// <summary>
/// Maps integers that lie close together, as ids do, to numbers through a plain array. That takes a fraction of a hash
/// table's memory, so it stays in the cache for far more keys.
/// </summary>
internal sealed class KeyWindow(Workspace workspace)
{
    // With a quarter of slack on each side, that is at most 60 bytes a key.
    private const int WidestRangePerKey = 10;

    private readonly FlatArray<int> _numbers = new(workspace);
    private long _first;
    private int _length;

    public bool IsOpen => _length > 0;

    /// <summary>Starts over, empty, on a range. If so many keys would lie too thinly in it, closes instead.</summary>
    public bool TryOpen(long least, long most, int keys)
    {
        Close();
        var range = (ulong)(most - least);
        if (range >= Math.Min((ulong)keys * WidestRangePerKey, int.MaxValue / 2))
            return false;
        var slack = (int)(range / 4);
        _first = least - slack;
        _length = (int)range + 1 + (2 * slack);

        // One more entry, which stays 0, answers for all keys outside.
        _numbers.Ensure(_length + 1)[..(_length + 1)].Clear();
        return true;
    }

    public void Close()
    {
        _numbers.Free();
        _length = 0;
    }

    public bool Contains(long key) => (ulong)(key - _first) < (ulong)_length;

    /// <summary>The number of a key in the window, plus one; 0 if it has none.</summary>
    public ref int this[long key] => ref _numbers.Span[(int)(key - _first)];

    /// <summary>
    /// Finds each key's number, or -1. Those without one are listed in <paramref name="unknown"/> and counted.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public int Find<TKey, TValue>(ReadOnlySpan<(TKey Key, TValue)> batch, Span<int> numbers, Span<int> unknown)
    {
        var entries = _numbers.Span;
        var (first, length) = (_first, (ulong)_length);
        for (var i = 0; i < batch.Length; i++)
        {
            var offset = (ulong)(AsInteger(batch[i].Key) - first);
            _numbers.Prefetch(numbers[i] = (int)(offset < length ? offset : length));
        }

        var count = 0;
        for (var i = 0; i < batch.Length; i++)
        {
            var number = numbers[i] = entries[numbers[i]] - 1;
            unknown[count] = i;
            count += number >>> 31;
        }

        return count;
    }

    /// <summary>The bits of a key of four or eight bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long AsInteger<TKey>(TKey key) =>
        Unsafe.SizeOf<TKey>() == sizeof(long) ? Unsafe.BitCast<TKey, long>(key) : Unsafe.BitCast<TKey, int>(key);
}
