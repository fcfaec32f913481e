using System.Runtime.CompilerServices;
using Kindling.Memory;
using Kindling.Serialization;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>
/// Numbers distinct keys from 0, in the order in which they are first seen. It works a batch at a time: first it
/// fingerprints every key and starts fetching its slot, then it probes, so the cache misses overlap.
/// </summary>
internal sealed class KeyIndex<TKey>
{
    /// <summary>The most that the slots take for a key: a quarter full, just after growing.</summary>
    public const int SlotBytesPerKey = 64;

    // The top byte of a fingerprint is a short key's length, or one of these. They mean that the rest is only a hash.
    private const uint HashOfBytes = 0xFE00_0000;
    private const uint HashOfObject = 0xFF00_0000;

    private readonly KeyTraits<TKey> _traits = KeyTraits<TKey>.Instance;
    private readonly SlotTable _table;
    private readonly FlatArray<TKey> _keys;
    private readonly EncodedKeys<TKey>? _encoded;
    private readonly bool _isBits;
    private Slot[] _probes = [];
    private int[] _numbers = [];
    private int _objects;

    public KeyIndex(Workspace workspace)
    {
        _table = new(workspace);
        _keys = new(workspace);
        _isBits = _traits.IsBitwise && Unsafe.SizeOf<TKey>() <= sizeof(ulong) + sizeof(uint);
        if (RuntimeHelpers.IsReferenceOrContainsReferences<TKey>() && _traits.MayEncode)
            _encoded = new(workspace);
    }

    public int Count { get; private set; }

    /// <summary>The most that the index takes at this size, apart from <see cref="HeapBytes"/>.</summary>
    public long Bytes => (Count * (SlotBytesPerKey + (2L * Unsafe.SizeOf<TKey>()))) + (2L * (_encoded?.Bytes ?? 0));

    /// <summary>Estimates the objects behind keys that have no encoding.</summary>
    public long HeapBytes() => SampledSize.Referenced<TKey>(_keys.Span[.._objects]);

    public TKey KeyOf(int number) => _encoded is not null && _encoded.Has(number) ? _encoded[number] : _keys.Span[number];

    /// <summary>
    /// The number of each pair's key, good until the next call. An unknown key gets the next number if
    /// <paramref name="add"/> is set, and otherwise -1.
    /// </summary>
    public int[] Lookup<TValue>(ReadOnlySpan<(TKey Key, TValue Value)> batch, bool add)
    {
        if (_numbers.Length < batch.Length)
        {
            _probes = new Slot[batch.Length];
            _numbers = new int[batch.Length];
        }

        _table.MakeRoom(Count + (add ? batch.Length : 1));
        if (RuntimeHelpers.IsReferenceOrContainsReferences<TKey>() && _encoded is not null)
            AimEncoded(batch);
        else
            Aim(batch);
        Probe(batch, add);
        return _numbers;
    }

    public void Clear()
    {
        _table.Clear();
        _keys.Forget(_objects);
        _encoded?.Clear();
        Count = _objects = 0;
    }

    private void Aim<TValue>(ReadOnlySpan<(TKey Key, TValue Value)> batch)
    {
        var table = _table;
        var probes = _probes.AsSpan(0, batch.Length);
        for (var i = 0; i < batch.Length; i++)
        {
            if (RuntimeHelpers.IsReferenceOrContainsReferences<TKey>() || !_isBits)
            {
                table.Aim(ref probes[i], KeyTraits<TKey>.Instance.Hash(batch[i].Key), HashOfObject);
            }
            else if (Unsafe.SizeOf<TKey>() == sizeof(ulong))
            {
                table.Aim(ref probes[i], Unsafe.ReadUnaligned<ulong>(in Unsafe.As<TKey, byte>(ref Unsafe.AsRef(in batch[i].Key))), 0);
            }
            else if (Unsafe.SizeOf<TKey>() == sizeof(uint))
            {
                table.Aim(ref probes[i], Unsafe.ReadUnaligned<uint>(in Unsafe.As<TKey, byte>(ref Unsafe.AsRef(in batch[i].Key))), 0);
            }
            else
            {
                var bits = default(Slot);
                Unsafe.WriteUnaligned(ref Unsafe.As<Slot, byte>(ref bits), batch[i].Key);
                table.Aim(ref probes[i], bits.Low, bits.High);
            }
        }
    }

    private void AimEncoded<TValue>(ReadOnlySpan<(TKey Key, TValue Value)> batch)
    {
        var encoded = _encoded!;
        encoded.StartBatch(batch.Length);
        for (var i = 0; i < batch.Length; i++)
        {
            if (!encoded.TryStage(i, batch[i].Key))
                _table.Aim(ref _probes[i], _traits.Hash(batch[i].Key), HashOfObject);
        }

        encoded.Aim(_table, _probes.AsSpan(0, batch.Length), HashOfBytes);
    }

    private void Probe<TValue>(ReadOnlySpan<(TKey Key, TValue Value)> batch, bool add)
    {
        var slots = _table.Slots;
        var probes = _probes.AsSpan(0, batch.Length);
        var numbers = _numbers.AsSpan(0, batch.Length);
        var isBits = _isBits;
        for (var i = 0; i < probes.Length; i++)
        {
            ref readonly var probe = ref probes[i];
            for (var at = probe.Number; ; at = (at + 1) & (slots.Length - 1))
            {
                ref var slot = ref slots[at];
                if (slot.Number == 0)
                {
                    numbers[i] = add ? Insert(ref slot, probe, i, batch[i].Key) : -1;
                    break;
                }

                if (slot.Low == probe.Low && slot.High == probe.High
                    && (isBits || probe.High < HashOfBytes || IsSame(slot.Number - 1, probe.High, i, batch[i].Key)))
                {
                    numbers[i] = slot.Number - 1;
                    break;
                }
            }
        }
    }

    private bool IsSame(int number, uint kind, int staged, TKey key) =>
        kind == HashOfBytes ? _encoded!.IsSame(number, staged) : _traits.Equals(_keys.Span[number], key);

    private int Insert(ref Slot slot, in Slot probe, int staged, TKey key)
    {
        var number = Count;
        _encoded?.Keep(number, staged);
        if (_encoded is null || probe.High == HashOfObject)
        {
            _keys.Ensure(number + 1, _objects)[number] = key;
            _objects = number + 1;
        }

        slot = probe;
        slot.Number = ++Count;
        return number;
    }
}
