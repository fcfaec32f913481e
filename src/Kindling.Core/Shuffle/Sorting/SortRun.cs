using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Kindling.Memory;
using Kindling.Serialization;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>
/// As many records as are sorted at once. They stay serialised, out of the garbage collector's sight, and are found by
/// position: an index for raw records, and for others the offset of the length that precedes each.
/// </summary>
internal sealed class SortRun<TKey, TValue>(Workspace workspace)
{
    private const int PrefetchDistance = 16;

    private readonly FlatArray<byte> _bytes = new(workspace);
    private readonly ByteReader _reader = new([]);
    private byte[] _record = [];

    public static bool IsRaw => !RuntimeHelpers.IsReferenceOrContainsReferences<(TKey, TValue)>();

    public int Bytes { get; private set; }

    public int Count { get; private set; }

    /// <summary>A number above every position.</summary>
    public int PositionLimit => IsRaw ? Count : Bytes;

    private ReadOnlySpan<(TKey Key, TValue Value)> RawRecords =>
        MemoryMarshal.CreateReadOnlySpan(
            ref Unsafe.As<byte, (TKey, TValue)>(ref MemoryMarshal.GetReference(_bytes.Span)), Count);

    public void Reserve(int bytes) => _bytes.Ensure(bytes);

    public void Add(ReadOnlySpan<byte> chunk)
    {
        chunk.CopyTo(_bytes.Ensure(checked(Bytes + chunk.Length), Bytes)[Bytes..]);
        if (IsRaw)
            Count += chunk.Length / Unsafe.SizeOf<(TKey, TValue)>();
        for (var at = 0; !IsRaw && at < chunk.Length; Count++)
            at += sizeof(int) + MemoryMarshal.Read<int>(chunk[at..]);
        Bytes += chunk.Length;
    }

    public void Clear() => Bytes = Count = 0;

    /// <summary>Writes the position of each record, in order.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void ListPositions(Span<ulong> positions)
    {
        for (int i = 0, position = 0; i < positions.Length; i++, position = After(position))
            positions[i] = (ulong)position;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int After(int position) =>
        position + (IsRaw ? 1 : sizeof(int) + MemoryMarshal.Read<int>(_bytes.Span[position..]));

    /// <summary>Appends a record to a bucket, as it is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyTo(int position, BucketWriter writer, int bucket)
    {
        var size = Unsafe.SizeOf<(TKey, TValue)>();
        var record = IsRaw ? _bytes.Span.Slice(position * size, size) : _bytes.Span[position..After(position)];
        record.CopyTo(writer.Append(bucket, record.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TKey KeyAt(int position) => IsRaw ? RawRecords[position].Key : Codec<TKey>.Instance.Read(Open(position));

    /// <summary>Reads records in the order of the entries, until the batch is full or holds enough bytes.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public int Gather(ReadOnlySpan<ulong> entries, ulong positionMask, Span<(TKey, TValue)> batch, int batchBytes)
    {
        var count = Math.Min(entries.Length, batch.Length);
        var raw = IsRaw ? RawRecords : default;
        for (var i = 0; i < count; i++)
        {
            if (i + PrefetchDistance < entries.Length)
                Prefetch((int)(entries[i + PrefetchDistance] & positionMask));
            var position = (int)(entries[i] & positionMask);
            if (IsRaw)
            {
                batch[i] = raw[position];
                continue;
            }

            batch[i] = Codec<(TKey, TValue)>.Instance.Read(Open(position));
            if ((batchBytes -= _reader.Position) <= 0)
                return i + 1;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Prefetch(int position)
    {
        var size = Unsafe.SizeOf<(TKey, TValue)>();
        var offset = IsRaw ? position * size : position;
        _bytes.Prefetch(offset);
        if (!IsRaw || size > 32)
        {
            _bytes.Prefetch(offset + 64);
            _bytes.Prefetch(offset + 112);
        }
    }

    private ByteReader Open(int position)
    {
        var bytes = _bytes.Span[position..];
        var length = MemoryMarshal.Read<int>(bytes);
        if (_record.Length < length)
            _record = new byte[Math.Min(2L * length, Array.MaxLength)];
        bytes.Slice(sizeof(int), length).CopyTo(_record);
        _reader.Reset(_record, length);
        return _reader;
    }
}
