using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using Kindling.Memory;

namespace Kindling.Shuffle;

/// <summary>
/// Sorts a run stably, without moving its records. Each gets a 64-bit entry: as much of its key's prefix as fits, then
/// its position. Entries are radix-sorted, and those that tie are sorted again by more of the key.
/// </summary>
internal sealed class RunSorter<TKey, TValue>(
    SortRun<TKey, TValue> run, Ordering<TKey> ordering, Workspace workspace, TaskContext task)
{
    /// <summary>What sorting takes for each record, beside the record.</summary>
    public const int BytesPerRecord = 2 * sizeof(ulong);

    private const int LongestCompared = 8;

    // Each level reads the keys again, so past a long common start it is cheaper to compare them.
    private const int DeepestLevel = 16;

    private readonly FlatArray<ulong> _entries = new(workspace);
    private readonly FlatArray<ulong> _scratch = new(workspace);
    private readonly Stack<(int Start, int Length, int Level)> _ties = new();
    private Keyed[] _keys = [];
    private int _positionBits;

    public ulong PositionMask => (1UL << _positionBits) - 1;

    public Span<ulong> Entries => _entries.Span[..run.Count];

    public void Sort()
    {
        _positionBits = 32 - BitOperations.LeadingZeroCount((uint)run.PositionLimit);
        _entries.Ensure(run.Count);
        run.ListPositions(Entries);
        _ties.Push((0, run.Count, 0));
        while (_ties.TryPop(out var range))
        {
            task.ThrowIfInterrupted();
            var entries = Entries.Slice(range.Start, range.Length);
            if (range.Length > LongestCompared && range.Level < Math.Min(ordering.PrefixLevels, DeepestLevel))
                SortByPrefix(entries, range.Start, range.Level);
            else
                SortByComparer(entries);
        }

        _keys = [];
    }

    private void SortByPrefix(Span<ulong> entries, int offset, int level)
    {
        var prefixes = _scratch.Ensure(entries.Length)[..entries.Length];
        var (least, most) = ReadPrefixes(entries, prefixes, level);
        var dropped = Math.Max(0, _positionBits - BitOperations.LeadingZeroCount(most - least));
        Pack(entries, prefixes, least, dropped);
        RadixSort.Sort(entries, prefixes, _positionBits);

        var nextLevel = dropped > 0 ? level : level + 1;
        if (nextLevel == ordering.PrefixLevels && ordering.PrefixIsExact)
            return;
        for (var start = 0; RadixSort.NextTie(entries, _positionBits, ref start) is var length and > 0; start += length)
            _ties.Push((offset + start, length, nextLevel));
    }

    // The hot loops are methods of their own, so that each has the registers to itself.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private (ulong Least, ulong Most) ReadPrefixes(ReadOnlySpan<ulong> entries, Span<ulong> prefixes, int level)
    {
        var (least, most, mask) = (ulong.MaxValue, 0UL, PositionMask);
        var (records, order) = (run, ordering);
        for (var i = 0; i < entries.Length; i++)
        {
            var prefix = prefixes[i] = order.Prefix(records.KeyAt((int)(entries[i] & mask)), level);
            least = Math.Min(least, prefix);
            most = Math.Max(most, prefix);
        }

        return (least, most);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Pack(Span<ulong> entries, ReadOnlySpan<ulong> prefixes, ulong least, int dropped)
    {
        var (bits, mask) = (_positionBits, PositionMask);
        for (var i = 0; i < entries.Length; i++)
            entries[i] = ((prefixes[i] - least) >> dropped << bits) | (entries[i] & mask);
    }

    private void SortByComparer(Span<ulong> entries)
    {
        // Many ties are copies of one key. Seeing that takes one pass, and no key is kept.
        if (IsSorted(entries))
            return;
        if (_keys.Length < entries.Length)
            _keys = new Keyed[entries.Length];
        var keys = _keys.AsSpan(0, entries.Length);
        for (var i = 0; i < keys.Length; i++)
        {
            var position = (int)(entries[i] & PositionMask);
            keys[i] = new(run.KeyAt(position), position);
        }

        try
        {
            keys.Sort(
                (a, b) => ordering.Compare(a.Key, b.Key) is var order and not 0 ? order : a.Position - b.Position);
        }
        catch (InvalidOperationException wrapper) when (wrapper.InnerException is { } thrownByComparer)
        {
            ExceptionDispatchInfo.Throw(thrownByComparer);
        }

        for (var i = 0; i < keys.Length; i++)
            entries[i] = (ulong)keys[i].Position;
    }

    private bool IsSorted(ReadOnlySpan<ulong> entries)
    {
        var previous = default(TKey)!;
        for (var i = 0; i < entries.Length; i++)
        {
            var key = run.KeyAt((int)(entries[i] & PositionMask));
            if (i > 0 && ordering.Compare(previous, key) > 0)
                return false;
            previous = key;
        }

        return true;
    }

    private readonly record struct Keyed(TKey Key, int Position);
}
