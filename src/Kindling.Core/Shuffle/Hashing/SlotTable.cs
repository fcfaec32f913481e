using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Kindling.Memory;

namespace Kindling.Shuffle;

/// <summary>Twelve bytes that stand for a key, and the line where the search for it starts.</summary>
internal struct Probe
{
    // The top byte of High is a short key's length, or one of these, which mean that the rest is only a hash.
    public const uint HashOfBytes = 0xFE00_0000;
    public const uint HashOfObject = 0xFF00_0000;

    public ulong Low;
    public uint High;
    public int Home;
}

/// <summary>
/// Maps fingerprints to numbers by open addressing, and never removes. Four slots fill a cache line and are compared at
/// once, so most searches take one prefetched line and no branch.
/// </summary>
internal sealed class SlotTable(Workspace workspace)
{
    private const int SlotsPerLine = 4;

    private FlatArray<Line> _lines = new(workspace);
    private int _length;
    private int _shift;

    /// <summary>The most keys that it takes without growing: 11 of 16 slots.</summary>
    public int Capacity => (int)(_length * 11L / 4);

    private Span<Line> Lines => _lines.Span[.._length];

    /// <summary>Makes a probe, and starts fetching its line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Aim(ref Probe probe, ulong low, uint high)
    {
        var hash = (low ^ (low >> 32) ^ ((ulong)high << 21)) * 0x9E3779B97F4A7C15;
        var home = (int)(((hash ^ (hash >> 29)) * 0xD6E8FEB86659FD93) >> _shift);
        _lines.Prefetch(home);
        probe.Low = low;
        probe.High = high;
        probe.Home = home;
    }

    /// <summary>
    /// Looks in each probe's own line. Those not found there, and those whose <see cref="Probe.High"/> is above
    /// <paramref name="lastExact"/> and so prove nothing, are listed in <paramref name="unsure"/> and counted.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public int FindAtHome(ReadOnlySpan<Probe> probes, Span<int> numbers, Span<int> unsure, uint lastExact)
    {
        var lines = Lines;
        var count = 0;
        for (var i = 0; i < probes.Length; i++)
        {
            ref readonly var probe = ref probes[i];
            ref var line = ref lines[probe.Home];
            var matches = line.Match(probe);
            var number = (line.Numbers[BitOperations.TrailingZeroCount(matches) & 3] & (-matches >> 31)) - 1;
            numbers[i] = number;
            unsure[count] = i;
            count += (number >>> 31) | (probe.High > lastExact ? 1 : 0);
        }

        foreach (var i in unsure[..count])
            _lines.Prefetch(probes[i].Home + 1);
        return count;
    }

    /// <summary>Where <see cref="Find"/> starts.</summary>
    public static int FirstSlot(in Probe probe) => probe.Home * SlotsPerLine;

    /// <summary>
    /// The number in the next slot from <paramref name="slot"/> on that matches; or -1, at the first free one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(in Probe probe, ref int slot)
    {
        var lines = Lines;
        while (true)
        {
            var at = (slot >> 2) & (lines.Length - 1);
            ref var line = ref lines[at];
            var candidates = (line.Match(probe) | line.Free) >> (slot & 3) << (slot & 3);
            slot = (at * SlotsPerLine) + BitOperations.TrailingZeroCount(candidates | (1 << SlotsPerLine));
            if (candidates != 0)
                return line.Numbers[slot & 3] - 1;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Put(int slot, in Probe probe, int number)
    {
        ref var line = ref Lines[slot >> 2];
        line.Lows[slot & 3] = probe.Low;
        line.Highs[slot & 3] = probe.High;
        line.Numbers[slot & 3] = number + 1;
    }

    /// <summary>Adds a fingerprint that is known to be new.</summary>
    public void Add(ulong low, uint high, int number)
    {
        var probe = default(Probe);
        Aim(ref probe, low, high);
        var lines = Lines;
        var at = probe.Home;
        while (lines[at].Free == 0)
            at = (at + 1) & (lines.Length - 1);
        Put((at * SlotsPerLine) + BitOperations.TrailingZeroCount(lines[at].Free), probe, number);
    }

    public void Clear() => Lines.Clear();

    public void Free()
    {
        _lines.Free();
        _length = 0;
    }

    public void Grow(int keys)
    {
        var old = _lines;
        var oldLines = Lines;
        _length = checked((int)BitOperations.RoundUpToPowerOf2((ulong)Math.Max(4, (keys * 4L / 11) + 1)));
        _shift = 64 - BitOperations.Log2((uint)_length);
        _lines = new(workspace);
        _lines.Ensure(_length);
        Clear();

        // Homes are the hash's top bits, so this walks both tables from start to end.
        foreach (ref var line in oldLines)
        {
            for (var slot = 0; slot < SlotsPerLine && line.Numbers[slot] != 0; slot++)
                Add(line.Lows[slot], line.Highs[slot], line.Numbers[slot] - 1);
        }

        old.Free();
    }

    /// <summary>Slots are filled in order. Each holds its number plus one, so a cleared slot is free.</summary>
    private struct Line
    {
        public Four<ulong> Lows;
        public Four<uint> Highs;
        public Four<int> Numbers;

        public int Free
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get =>
                (int)Vector128.Equals(Vector128.LoadUnsafe(ref Numbers[0]), Vector128<int>.Zero)
                    .ExtractMostSignificantBits();
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Match(in Probe probe)
        {
            var low = Vector128.Create(probe.Low);
            var lows = Vector128.Narrow(
                Vector128.Equals(Vector128.LoadUnsafe(ref Lows[0]), low),
                Vector128.Equals(Vector128.LoadUnsafe(ref Lows[2]), low));
            return (int)(lows & Vector128.Equals(Vector128.LoadUnsafe(ref Highs[0]), Vector128.Create(probe.High)))
                .ExtractMostSignificantBits();
        }
    }

    [InlineArray(SlotsPerLine)]
    private struct Four<T>
    {
        private T _first;
    }
}
