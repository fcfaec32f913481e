using System.Buffers.Binary;

namespace Kindling.IO;

/// <summary>
/// Reads a binary file piece by piece. A length that the file cannot hold is refused before it costs memory.
/// </summary>
internal sealed class FileCursor
{
    private const int ReadAhead = 64 << 10;

    private readonly Stream _file;
    private byte[] _buffer = [];
    private int _start;
    private int _end;

    /// <summary>Starts at the beginning of a file that can seek.</summary>
    public FileCursor(Stream file)
    {
        _file = file;
        Length = file.Length;
        file.Position = 0;
    }

    public long Length { get; }

    public long Position { get; private set; }

    public bool AtEnd => Position >= Length;

    /// <summary>The next bytes, valid until the next call.</summary>
    public ArraySegment<byte> Take(int count)
    {
        var bytes = Peek(count);
        if (bytes.Count < count)
            throw Cut(count);
        _start += count;
        Position += count;
        return bytes;
    }

    /// <summary>As many bytes as a length field claims, unless that is beyond the limit or the file.</summary>
    public ArraySegment<byte> TakeClaimed(long count, int limit, string what)
    {
        if (count < 0 || count > limit)
            throw new InvalidDataException($"{what} at byte {Position} claims {count} bytes; the limit is {limit}.");
        return count <= Length - Position ? Take((int)count) : throw Cut(count);
    }

    public int TakeInt32() => BinaryPrimitives.ReadInt32BigEndian(Take(sizeof(int)));

    /// <summary>The next bytes without moving on; fewer only at the end of the file.</summary>
    public ArraySegment<byte> Peek(int count)
    {
        count = (int)Math.Min(count, Length - Position);
        if (_end - _start < count)
        {
            var kept = _buffer.AsSpan(_start.._end);
            if (_buffer.Length < count)
                _buffer = new byte[Math.Min(count + (long)ReadAhead, Length - Position)];
            kept.CopyTo(_buffer);
            _start = 0;
            _end = kept.Length + _file.ReadAtLeast(_buffer.AsSpan(kept.Length), count - kept.Length);
        }

        return new ArraySegment<byte>(_buffer, _start, count);
    }

    /// <summary>Moves on to the first marker that starts in a range; false if there is none.</summary>
    public bool SkipTo(ReadOnlySpan<byte> marker, long start, long end)
    {
        if (start > Position)
            (_file.Position, Position, _start, _end) = (start, start, 0, 0);
        while (Position < Math.Min(end, Length))
        {
            var bytes = Peek((int)Math.Min(ReadAhead, end - Position) + marker.Length - 1);
            var at = bytes.AsSpan().IndexOf(marker);
            Take(at >= 0 ? at : Math.Max(1, bytes.Count - marker.Length + 1));
            if (at >= 0)
                return true;
        }

        return false;
    }

    private InvalidDataException Cut(long count) => new(
        $"It ends at byte {Length}, but {count} bytes should follow byte {Position}: it is cut short or damaged.");
}
