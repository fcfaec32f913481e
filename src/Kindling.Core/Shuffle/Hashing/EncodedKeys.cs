using System.IO.Hashing;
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

    // The keys of the batch that is being looked up. One that has no encoding is empty.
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

    public void StartBatch(int length)
    {
        _staged.Length = 0;
        if (_stagedStarts.Length <= length)
            _stagedStarts = new int[length + 1];
    }

    public bool TryStage(int index, TKey key)
    {
        var start = _staged.Length;
        if (!_traits.TryEncode(_staged, key))
            _staged.Length = start;
        _stagedStarts[index + 1] = _staged.Length;
        return _staged.Length > start;
    }

    /// <summary>Makes the probes of the staged keys. A short key is its own fingerprint, with its length.</summary>
    public void Aim(SlotTable table, Span<Slot> probes, uint hashMark)
    {
        _staged.Append(sizeof(ulong) + sizeof(uint));
        var bytes = _staged.Written;
        for (var i = 0; i < probes.Length; i++)
        {
            var start = _stagedStarts[i];
            var length = _stagedStarts[i + 1] - start;
            if (length > LongestInSlot)
            {
                table.Aim(ref probes[i], XxHash3.HashToUInt64(bytes.Slice(start, length)), hashMark);
            }
            else if (length > 0)
            {
                var low = MemoryMarshal.Read<ulong>(bytes[start..]) & MemoryMarshal.Read<ulong>(Mask[(12 - length)..]);
                var high = MemoryMarshal.Read<uint>(bytes[(start + 8)..]) & MemoryMarshal.Read<uint>(Mask[(20 - length)..]);
                table.Aim(ref probes[i], low, high | ((uint)length << 24));
            }
        }
    }

    public bool IsSame(int number, int staged) => Kept(number).SequenceEqual(Staged(staged));

    public void Keep(int number, int staged)
    {
        var key = Staged(staged);
        var starts = _starts.Ensure(number + 2, number + 1);
        key.CopyTo(_bytes.Ensure(checked(Bytes + key.Length), Bytes)[Bytes..]);
        starts[number] = Bytes;
        starts[number + 1] = Bytes += key.Length;
    }

    public void Clear() => Bytes = 0;

    private static ReadOnlySpan<byte> Mask =>
        [255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

    private ReadOnlySpan<byte> Kept(int number) => _bytes.Span[_starts.Span[number].._starts.Span[number + 1]];

    private ReadOnlySpan<byte> Staged(int index) => _staged.Written[_stagedStarts[index].._stagedStarts[index + 1]];
}
