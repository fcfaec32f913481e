using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Kindling.Memory;
using Kindling.Serialization;

namespace Kindling.Shuffle;

/// <summary>
/// The keys of an index as canonical bytes in native memory. Strings and records that stayed in a table as objects
/// would all be copied and marked by the garbage collector, and cost a cache miss each to compare.
/// </summary>
internal sealed class EncodedKeys<TKey>(Workspace workspace)
{
    private const int LongestInSlot = 11;

    private readonly KeyTraits<TKey> _traits = KeyTraits<TKey>.Instance;
    private readonly FlatArray<byte> _bytes = new(workspace);
    private readonly FlatArray<int> _starts = new(workspace);

    // The keys of the batch that is being looked up. One that has no encoding is empty. Strings are fingerprinted
    // directly, and encoded only when they are compared or kept.
    private readonly bool _areStrings = typeof(TKey) == typeof(string);
    private readonly ByteWriter _staged = new();
    private readonly ByteReader _reader = new([]);
    private int[] _stagedStarts = [];
    private byte[] _decoding = [];

    public int Bytes { get; private set; }

    public TKey this[int number]
    {
        get
        {
            var bytes = Kept(number);
            if (_decoding.Length < bytes.Length)
                _decoding = new byte[Math.Min(2L * bytes.Length, Array.MaxLength)];
            bytes.CopyTo(_decoding);
            _reader.Reset(_decoding, bytes.Length);
            return _traits.Decode(_reader);
        }
    }

    public bool Has(int number) => !Kept(number).IsEmpty;

    /// <summary>
    /// Makes the probes of a batch. A key with a short encoding is its own fingerprint, with its length.
    /// </summary>
    public void Aim<TValue>(ReadOnlySpan<(TKey Key, TValue)> batch, SlotTable table, Span<Probe> probes)
    {
        if (_areStrings)
        {
            for (var i = 0; i < batch.Length; i++)
                StringFingerprint.Aim(Unsafe.As<string>(batch[i].Key), table, ref probes[i]);
            return;
        }

        if (_stagedStarts.Length <= batch.Length)
            _stagedStarts = new int[batch.Length + 1];
        _staged.Length = 0;
        for (var i = 0; i < batch.Length; i++)
        {
            if (!_traits.TryEncode(_staged, batch[i].Key) || _staged.Length == _stagedStarts[i])
                table.Aim(ref probes[i], _traits.Hash(batch[i].Key), Probe.HashOfObject);
            _stagedStarts[i + 1] = _staged.Length;
        }

        AimStaged(table, probes);
    }

    /// <summary>Starts fetching the keys that some of a batch's may equal.</summary>
    public void Prefetch(ReadOnlySpan<int> unsure, int[] numbers)
    {
        foreach (var i in unsure)
            _starts.Prefetch(numbers[i]);
        var starts = _starts.Span;
        foreach (var i in unsure)
        {
            if (numbers[i] >= 0)
                _bytes.Prefetch(starts[numbers[i]]);
        }
    }

    /// <summary>Compares a kept key with the one at <paramref name="index"/> in the batch.</summary>
    public bool IsSame(int number, int index, TKey key) => Kept(number).SequenceEqual(Staged(index, key));

    public void Keep(int number, int index, TKey key)
    {
        var encoded = Staged(index, key);
        var starts = _starts.Ensure(number + 2, number + 1);
        encoded.CopyTo(_bytes.Ensure(checked(Bytes + encoded.Length), Bytes)[Bytes..]);
        starts[number] = Bytes;
        starts[number + 1] = Bytes += encoded.Length;
    }

    public void Clear() => Bytes = 0;

    private void AimStaged(SlotTable table, Span<Probe> probes)
    {
        ReadOnlySpan<byte> mask =
        [
            255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
        ];
        _staged.Append(sizeof(ulong) + sizeof(uint));
        var bytes = _staged.Written;
        for (var i = 0; i < probes.Length; i++)
        {
            var start = _stagedStarts[i];
            var length = _stagedStarts[i + 1] - start;
            if (length > LongestInSlot)
            {
                table.Aim(ref probes[i], Hashing.OfBytes(bytes.Slice(start, length)), Probe.HashOfBytes);
            }
            else if (length > 0)
            {
                var low = MemoryMarshal.Read<ulong>(bytes[start..]) & MemoryMarshal.Read<ulong>(mask[(12 - length)..]);
                var high = MemoryMarshal.Read<uint>(bytes[(start + 8)..])
                    & MemoryMarshal.Read<uint>(mask[(20 - length)..]);
                table.Aim(ref probes[i], low, high | ((uint)length << 24));
            }
        }
    }

    private ReadOnlySpan<byte> Kept(int number) => _bytes.Span[_starts.Span[number].._starts.Span[number + 1]];

    private ReadOnlySpan<byte> Staged(int index, TKey key)
    {
        if (!_areStrings)
            return _staged.Written[_stagedStarts[index].._stagedStarts[index + 1]];
        _staged.Length = 0;
        StringCodec.WriteString(_staged, Unsafe.As<string>(key));
        return _staged.Written;
    }
}
