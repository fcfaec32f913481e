using System.Runtime.CompilerServices;
using Kindling.Memory;
using Kindling.Serialization;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>
/// Numbers distinct keys from 0, in the order in which they are first seen. It works a batch at a time, so that the
/// cache misses overlap: it fingerprints all keys, finds those that it can without a branch, then settles the rest.
/// </summary>
internal sealed class KeyIndex<TKey>
{
    /// <summary>The most that the table or the window takes for a key.</summary>
    public const int SlotBytesPerKey = 64;

    // Below this a hash table is in the cache too, and a small job need not compile the window's code.
    private const int FewestWindowKeys = 1 << 12;

    private readonly KeyTraits<TKey> _traits = KeyTraits<TKey>.Instance;
    private readonly SlotTable _table;
    private readonly FlatArray<TKey> _keys;
    private readonly EncodedKeys<TKey>? _encoded;
    private readonly KeyWindow? _window;
    private readonly bool _isBits;
    private Probe[] _probes = [];
    private int[] _numbers = [];
    private int[] _unsure = [];
    private int _objects;

    public KeyIndex(Workspace workspace)
    {
        _table = new(workspace);
        _keys = new(workspace);
        _isBits = _traits.IsBitwise && Unsafe.SizeOf<TKey>() <= sizeof(ulong) + sizeof(uint);
        if (_isBits && IsWord)
            _window = new(workspace);
        if (RuntimeHelpers.IsReferenceOrContainsReferences<TKey>() && _traits.MayEncode)
            _encoded = new(workspace);
    }

    public int Count { get; private set; }

    /// <summary>The most that the index takes at this size, apart from <see cref="HeapBytes"/>.</summary>
    public long Bytes => (Count * (SlotBytesPerKey + (2L * Unsafe.SizeOf<TKey>()))) + (2L * (_encoded?.Bytes ?? 0));

    private static bool IsWord
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => !RuntimeHelpers.IsReferenceOrContainsReferences<TKey>()
            && (Unsafe.SizeOf<TKey>() == sizeof(long) || Unsafe.SizeOf<TKey>() == sizeof(int));
    }

    /// <summary>Estimates the objects behind keys that have no encoding.</summary>
    public long HeapBytes() => SampledSize.Referenced<TKey>(_keys.Span[.._objects]);

    public TKey KeyOf(int number) =>
        _encoded is not null && _encoded.Has(number) ? _encoded[number] : _keys.Span[number];

    /// <summary>
    /// The number of each pair's key, good until the next call. An unknown key gets the next number if
    /// <paramref name="add"/> is set, and otherwise -1.
    /// </summary>
    public int[] Lookup<TValue>(ReadOnlySpan<(TKey Key, TValue Value)> batch, bool add)
    {
        if (_numbers.Length < batch.Length)
            (_probes, _numbers, _unsure) = (new Probe[batch.Length], new int[batch.Length], new int[batch.Length]);
        if (_window is not { IsOpen: true } && Count + (add ? batch.Length : 1) > _table.Capacity)
            Reorganise(add ? batch : []);
        while (IsWord && _window is { IsOpen: true })
        {
            if (TryLookUpInWindow(batch, add))
                return _numbers;
            Reorganise(batch);
        }

        Aim(batch);
        var unsure = _table.FindAtHome(
            _probes.AsSpan(0, batch.Length), _numbers, _unsure, _isBits ? uint.MaxValue : Probe.HashOfBytes - 1);
        Settle(batch, _unsure.AsSpan(0, unsure), add);
        return _numbers;
    }

    public void Clear()
    {
        _table.Clear();
        _window?.Close();
        _keys.Forget(_objects);
        _encoded?.Clear();
        Count = _objects = 0;
    }

    /// <summary>
    /// Makes room for a batch: in a window if its keys and the known ones lie close enough, else in the table.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Reorganise<TValue>(ReadOnlySpan<(TKey Key, TValue Value)> batch)
    {
        if (IsWord && _window is not null && Count >= FewestWindowKeys)
            ReorganiseIntegers(batch);
        else
            _table.Grow(Count + batch.Length + 1);
    }

    private void ReorganiseIntegers<TValue>(ReadOnlySpan<(TKey Key, TValue Value)> batch)
    {
        var keys = _keys.Span[..Count];
        var (least, most) = (long.MaxValue, long.MinValue);
        for (var i = 0; i < keys.Length + batch.Length; i++)
        {
            var key = KeyWindow.AsInteger(i < keys.Length ? keys[i] : batch[i - keys.Length].Key);
            (least, most) = (Math.Min(least, key), Math.Max(most, key));
        }

        var wasOpen = _window!.IsOpen;
        if (_window.TryOpen(least, most, Count))
        {
            _table.Free();
            for (var number = 0; number < keys.Length; number++)
                _window[KeyWindow.AsInteger(keys[number])] = number + 1;
            return;
        }

        _table.Grow(Count + batch.Length + 1);
        for (var number = 0; wasOpen && number < keys.Length; number++)
            _table.Add((ulong)KeyWindow.AsInteger(keys[number]), 0, number);
    }

    /// <summary>False if a new key lies outside the window. The keys before it have been added.</summary>
    private bool TryLookUpInWindow<TValue>(ReadOnlySpan<(TKey Key, TValue Value)> batch, bool add)
    {
        var window = _window!;
        var unknown = window.Find(batch, _numbers, _unsure);
        var keys = _keys.Ensure(Count + (add ? unknown : 0), Count);
        foreach (var i in _unsure.AsSpan(0, add ? unknown : 0))
        {
            var key = KeyWindow.AsInteger(batch[i].Key);
            if (!window.Contains(key))
                return false;
            ref var entry = ref window[key];
            if (entry == 0)
            {
                keys[Count] = batch[i].Key;
                entry = _objects = ++Count;
            }

            _numbers[i] = entry - 1;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Aim<TValue>(ReadOnlySpan<(TKey Key, TValue Value)> batch)
    {
        var table = _table;
        var probes = _probes.AsSpan(0, batch.Length);
        if (RuntimeHelpers.IsReferenceOrContainsReferences<TKey>() && _encoded is not null)
        {
            _encoded.Aim(batch, table, probes);
            return;
        }

        var isBits = _isBits;
        for (var i = 0; i < batch.Length; i++)
        {
            if (RuntimeHelpers.IsReferenceOrContainsReferences<TKey>() || !isBits)
            {
                table.Aim(ref probes[i], KeyTraits<TKey>.Instance.Hash(batch[i].Key), Probe.HashOfObject);
            }
            else if (IsWord)
            {
                table.Aim(ref probes[i], (ulong)KeyWindow.AsInteger(batch[i].Key), 0);
            }
            else
            {
                var bits = default(Probe);
                Unsafe.WriteUnaligned(ref Unsafe.As<Probe, byte>(ref bits), batch[i].Key);
                table.Aim(ref probes[i], bits.Low, bits.High);
            }
        }
    }

    /// <summary>In order, the keys that are new, lie beyond their own line, or must be compared in full.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Settle<TValue>(ReadOnlySpan<(TKey Key, TValue Value)> batch, ReadOnlySpan<int> unsure, bool add)
    {
        _encoded?.Prefetch(unsure, _numbers);
        foreach (var i in unsure)
        {
            ref readonly var probe = ref _probes[i];
            var slot = SlotTable.FirstSlot(probe);
            int number;
            while ((number = _table.Find(probe, ref slot)) >= 0 && !IsSame(number, probe.High, i, batch[i].Key))
                slot++;
            if (number < 0 && add)
                _table.Put(slot, probe, number = Keep(probe.High, i, batch[i].Key));
            _numbers[i] = number;
        }
    }

    private bool IsSame(int number, uint high, int index, TKey key) =>
        _isBits || high < Probe.HashOfBytes
        || (high == Probe.HashOfBytes ? _encoded!.IsSame(number, index, key) : _traits.Equals(_keys.Span[number], key));

    private int Keep(uint high, int index, TKey key)
    {
        var number = Count++;
        _encoded?.Keep(number, index, key);
        if (_encoded is null || high == Probe.HashOfObject)
        {
            _keys.Ensure(Count, _objects)[number] = key;
            _objects = Count;
        }

        return number;
    }
}
