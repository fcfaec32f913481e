using System.Numerics;

namespace Kindling.Shuffle;

/// <summary>
/// Sorts numbers whose high bits are a key and whose low bits are a position that rises through the input.
/// </summary>
internal static class RadixSort
{
    private const int LongestInsertion = 24;
    private const int LongestInCache = 1 << 14;

    public static void Sort(Span<ulong> entries, Span<ulong> scratch, int positionBits)
    {
        if (entries.Length <= LongestInsertion)
        {
            InsertionSort(entries);
            return;
        }

        var differing = 0UL;
        var first = entries[0];
        foreach (var entry in entries)
            differing |= entry ^ first;

        // Each pass is stable, so entries with one key are in the order of their positions already.
        var keyBits = 64 - BitOperations.LeadingZeroCount(differing) - positionBits;
        if (keyBits <= 0)
            return;

        // A large range is cut into as many parts as the cache can write to at once; a small one into single entries.
        var digitBits = Math.Min(
            keyBits, entries.Length > LongestInCache ? 10 : Math.Min(BitOperations.Log2((uint)entries.Length) + 1, 13));
        Span<int> ends = stackalloc int[1 << digitBits];
        var longest = Scatter(entries, scratch, ends, positionBits + keyBits - digitBits);
        scratch[..entries.Length].CopyTo(entries);
        if (longest <= LongestInsertion)
        {
            InsertionSort(entries);
            return;
        }

        var start = 0;
        foreach (var end in ends)
        {
            if (end - start > 1)
                Sort(entries[start..end], scratch, positionBits);
            start = end;
        }
    }

    /// <summary>Distributes the entries by one digit, and returns the length of the longest part.</summary>
    private static int Scatter(ReadOnlySpan<ulong> entries, Span<ulong> target, Span<int> next, int shift)
    {
        var mask = next.Length - 1;
        foreach (var entry in entries)
            next[(int)(entry >> shift) & mask]++;
        var (start, longest) = (0, 0);
        foreach (ref var count in next)
        {
            longest = Math.Max(longest, count);
            (count, start) = (start, start + count);
        }

        foreach (var entry in entries)
            target[next[(int)(entry >> shift) & mask]++] = entry;
        return longest;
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
