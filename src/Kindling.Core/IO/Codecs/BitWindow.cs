using System.Buffers.Binary;

namespace Kindling.IO;

/// <summary>A moving window on a source, addressed by bit from the start of the file, highest bit first.</summary>
internal sealed class BitWindow(Func<Span<byte>, int> read, long firstByte)
{
    // Room after the data, so that eight bytes can be loaded from any place in it.
    private const int Padding = sizeof(ulong);
    private const int MarkBits = 48;

    private byte[] _bytes = new byte[1024];
    private long _firstByte = firstByte;
    private long _neededByte = firstByte;
    private int _length;

    /// <summary>Lets go of everything before a bit.</summary>
    public void Release(long bit) => _neededByte = Math.Min(bit / 8, _firstByte + _length);

    /// <summary>Loads all bits before <paramref name="end"/>; false if the source is shorter.</summary>
    public bool Has(long end)
    {
        while ((_firstByte + _length) * 8 < end)
        {
            if (_length + Padding == _bytes.Length)
                MakeRoom();
            var count = read(_bytes.AsSpan(_length, Math.Min(64 << 10, _bytes.Length - Padding - _length)));
            if (count == 0)
                return false;
            _length += count;
        }

        return true;
    }

    /// <summary>Up to 56 loaded bits.</summary>
    public ulong Read(long bit, int count) => count == 0 ? 0 : Word(bit / 8) << (int)(bit % 8) >> (64 - count);

    public void CopyTo(long bit, Span<byte> target)
    {
        var source = _bytes.AsSpan((int)(bit / 8 - _firstByte));
        var shift = (int)(bit % 8);
        for (var i = 0; i < target.Length; i++)
            target[i] = (byte)(source[i] << shift | source[i + 1] >> (8 - shift));
    }

    /// <summary>The first bit in a range where either 48-bit mark starts, or -1.</summary>
    public long Find(ulong mark, ulong otherMark, long start, long end)
    {
        for (var at = start / 8; at * 8 < end && Has(at * 8 + MarkBits); at++)
        {
            _ = Has(at * 8 + MarkBits + 8);
            var word = Word(at);
            for (var shift = 0; shift < 8; shift++)
            {
                var candidate = word << shift >> (64 - MarkBits);
                if (candidate != mark && candidate != otherMark)
                    continue;
                var bit = at * 8 + shift;
                if (bit >= start && bit < end && Has(bit + MarkBits))
                    return bit;
            }
        }

        return -1;
    }

    private ulong Word(long at) => BinaryPrimitives.ReadUInt64BigEndian(_bytes.AsSpan((int)(at - _firstByte)));

    private void MakeRoom()
    {
        var dropped = (int)(_neededByte - _firstByte);
        var kept = _bytes.AsSpan(dropped.._length);
        if (kept.Length > _bytes.Length / 2)
            _bytes = new byte[_bytes.Length * 2];
        kept.CopyTo(_bytes);
        (_firstByte, _length) = (_neededByte, kept.Length);
    }
}
