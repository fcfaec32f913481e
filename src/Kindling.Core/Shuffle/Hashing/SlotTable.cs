using System.Numerics;
using System.Runtime.CompilerServices;
using Kindling.Memory;

namespace Kindling.Shuffle;

/// <summary>Twelve bytes that stand for a key (the key itself if it fits, else its hash), and the key's number.</summary>
internal struct Slot
{
    public ulong Low;
    public uint High;

    /// <summary>In a table, the number plus one, so that 0 is an empty slot. In a probe, where its search starts.</summary>
    public int Number;
}

/// <summary>Open addressing with linear probing, at most half full. It never removes.</summary>
internal sealed class SlotTable(Workspace workspace)
{
    private const int FewestSlots = 16;

    // While a table fits in the cache, a mispredicted probe costs more than its slots do.
    private const int MostSparseSlots = 1 << 15;

    private FlatArray<Slot> _slots = new(workspace);
    private int _length;
    private int _shift;

    public Span<Slot> Slots => _slots.Span[.._length];

    /// <summary>Where the search for a fingerprint starts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Home(ulong low, uint high)
    {
        var hash = (low ^ (low >> 32) ^ ((ulong)high << 21)) * 0x9E3779B97F4A7C15;
        return (int)(((hash ^ (hash >> 29)) * 0xD6E8FEB86659FD93) >> _shift);
    }

    /// <summary>Makes a probe, and starts fetching its slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Aim(ref Slot probe, ulong low, uint high)
    {
        var home = Home(low, high);
        _slots.Prefetch(home);
        probe.Low = low;
        probe.High = high;
        probe.Number = home;
    }

    public void MakeRoom(int keys)
    {
        if (2L * keys > _length || (_length < MostSparseSlots && 4 * keys > _length))
            Grow(keys);
    }

    public void Clear() => Slots.Clear();

    private void Grow(int keys)
    {
        var old = _slots;
        var oldSlots = Slots;
        var wanted = Math.Max(2L * keys, Math.Clamp(4L * keys, FewestSlots, MostSparseSlots));
        _length = checked((int)BitOperations.RoundUpToPowerOf2((ulong)wanted));
        _shift = 64 - BitOperations.Log2((uint)_length);
        _slots = new(workspace);
        _slots.Ensure(_length);
        Clear();

        // Homes are the hash's top bits, so this walks both tables from start to end.
        var slots = Slots;
        foreach (ref readonly var slot in oldSlots)
        {
            if (slot.Number == 0)
                continue;
            var at = Home(slot.Low, slot.High);
            while (slots[at].Number != 0)
                at = (at + 1) & (slots.Length - 1);
            slots[at] = slot;
        }

        old.Free();
    }
}
