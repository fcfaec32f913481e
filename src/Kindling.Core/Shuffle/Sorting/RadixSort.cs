using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kindling.Shuffle;

/// <summary>
/// Sorts numbers whose high bits are a key and whose low bits are a position that rises through the input. Two stable
/// passes order them by enough leading bits that few still tie, and those are sorted in the same way.
/// </summary>
internal static class RadixSort
{
    private const int LongestInsertion = 32;

    // With more, the places that a pass writes to would not all stay in the cache.
    private const int MostDigitBits = 11;

    public static void Sort(Span<ulong> entries, Span<ulong> scratch, int positionBits)
    {
        if (entries.Length <= LongestInsertion)
        {
            InsertionSort(entries);
            return;
        }

        // Entries with one key are in the order of their positions already.
        var keyBits = 64 - BitOperations.LeadingZeroCount(DifferingBits(entries)) - positionBits;
        if (keyBits <= 0)
            return;
        var digitBits = Math.Min(
            MostDigitBits, (Math.Min(keyBits, BitOperations.Log2((uint)entries.Length) + 5) + 1) / 2);
        var shift = positionBits + keyBits - (2 * digitBits);
        SortByTwoDigits(entries, scratch[..entries.Length], shift, digitBits);
        for (var start = 0; shift > positionBits && NextTie(entries, shift, ref start) is var length and > 0; start += length)
            Sort(entries.Slice(start, length), scratch, positionBits);
    }

    /// <summary>
    /// Moves <paramref name="start"/> to the next run of entries that differ only in their lowest
    /// <paramref name="lowBits"/> bits, and returns its length, or 0.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int NextTie(ReadOnlySpan<ulong> entries, int lowBits, ref int start)
    {
        var mask = (1UL << lowBits) - 1;
        var end = start + 1;
        while ((uint)end < (uint)entries.Length && (entries[end] ^ entries[end - 1]) > mask)
            end++;
        if (end >= entries.Length)
            return 0;
        start = end - 1;
        while (end < entries.Length && (entries[end] ^ entries[end - 1]) <= mask)
            end++;
        return end - start;
    }

    private static ulong DifferingBits(ReadOnlySpan<ulong> entries)
    {
        var (differing, first) = (0UL, entries[0]);
        foreach (var entry in entries)
            differing |= entry ^ first;
        return differing;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void SortByTwoDigits(Span<ulong> entries, Span<ulong> scratch, int shift, int digitBits)
    {
        var counts = new int[2 << digitBits].AsSpan();
        var low = counts[..(1 << digitBits)];
        var high = counts[(1 << digitBits)..];
        var mask = low.Length - 1;
        foreach (var entry in entries)
        {
            var digits = (int)(entry >> shift);
            low[digits & mask]++;
            high[(digits >> digitBits) & mask]++;
        }

        Scatter(entries, scratch, low, shift);
        Scatter(scratch, entries, high, shift + digitBits);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Scatter(ReadOnlySpan<ulong> entries, Span<ulong> target, Span<int> counts, int shift)
    {
        var start = 0;
        foreach (ref var count in counts)
            (count, start) = (start, start + count);
        var mask = counts.Length - 1;
        foreach (var entry in entries)
            target[counts[(int)(entry >> shift) & mask]++] = entry;
    }

    private static void InsertionSort(Span<ulong> entries)
    {
        for (var i = 1; i < entries.Length; i++)
        {
            var entry = entries[i];
            var to = i;
            for (; to > 0 && entries[to - 1] > entry; to--)
                entries[to] = entries[to - 1];
            entries[to] = entry;
        }
    }
}
