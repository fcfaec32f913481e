using System.Buffers;

namespace Kindling.IO;

/// <summary>
/// Cuts the bytes of a split into lines. At each boundary between splits, the first line end from there on is the
/// handover: the earlier split reads up to it and the later one starts after it, so each line is read once.
/// </summary>
/// <param name="text">The split's bytes and all that follow.</param>
/// <param name="ends">What ends a line.</param>
/// <param name="maxLineBytes">The length beyond which a line is refused.</param>
internal sealed class LineScanner(SplitText text, LineEnds ends, int maxLineBytes) : IDisposable
{
    private const int BufferBytes = 128 << 10;

    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(BufferBytes);
    private bool _pooled = true;
    private long _bufferOffset;
    private int _start;
    private int _end;
    private bool _sourceEnded;
    private bool _skipping = !text.StartsFile;
    private bool _done;

    /// <summary>Where the bytes that were returned last begin, counted from the start of the split's text.</summary>
    public long Offset { get; private set; }

    /// <summary>The next line without its end, valid until the next call.</summary>
    public bool TryRead(out ReadOnlySpan<byte> line)
    {
        if (_skipping)
            SkipToHandover();
        line = default;
        if (_done)
            return false;

        var found = FindEnd(out var at, out var length);
        Offset = _bufferOffset + _start;
        if (at - _start > maxLineBytes)
            throw TooLong();
        line = _buffer.AsSpan(_start..at);
        _done = !found || IsHandover(at, length, text.Boundary);
        _start = at + length;
        return found || !line.IsEmpty;
    }

    /// <summary>
    /// The next lines of UTF-8 with their newlines, as many as are at hand within a length; perhaps none. It reads
    /// nothing and stops before the boundary, so it cannot fail.
    /// </summary>
    public ReadOnlySpan<byte> TakeBufferedLines(int maxBytes)
    {
        if (_skipping || _done)
            return default;
        Offset = _bufferOffset + _start;
        var count = Math.Min(Math.Min(_end - _start, text.Boundary - Offset), Math.Min(maxBytes, maxLineBytes));
        var bytes = _buffer.AsSpan(_start, (int)Math.Max(0, count));

        // The LF of a last CR may lie beyond.
        if (bytes is [.., (byte)'\r'])
            bytes = bytes[..^1];
        bytes = bytes[..(bytes.LastIndexOfAny((byte)'\n', (byte)'\r') + 1)];
        _start += bytes.Length;
        return bytes;
    }

    public void Dispose() => Replace([]);

    private void SkipToHandover()
    {
        while (_skipping && !_done)
        {
            _done = !FindEnd(out var at, out var length) || IsHandover(at, length, text.Boundary);
            _skipping = _done || !IsHandover(at, length, boundary: 0);
            _start = at + length;
        }
    }

    // Where matches can overlap, those that count depend on where reading began. A match that no earlier one
    // reaches into counts for every reader, and both sides can tell that from the bytes after the boundary.
    private bool IsHandover(int at, int length, long boundary)
    {
        if (!ends.IsDelimiter)
            return _bufferOffset + at + length > boundary;
        var from = Math.Max(0, at - ends.Overlap);
        return _bufferOffset + at - ends.Overlap >= boundary
            && from + ends.Find(_buffer.AsSpan(from..(at + length)), isLast: true, out _) == at;
    }

    private bool FindEnd(out int at, out int length)
    {
        for (var searched = 0; ; Fill())
        {
            var index = ends.Find(_buffer.AsSpan((_start + searched).._end), _sourceEnded, out length);
            if (index >= 0)
            {
                at = _start + searched + index;
                return true;
            }

            searched = Math.Max(0, (_end - _start) / ends.Unit * ends.Unit - ends.MaxLength);
            if (_skipping)
                (_start, searched) = (_start + searched, 0);

            // A split that lies inside one line has nothing to read, however long that line goes on.
            if (_sourceEnded || (_skipping && _bufferOffset + _start - ends.Overlap >= text.Boundary))
            {
                (at, length) = (_end, 0);
                return false;
            }

            if (searched > maxLineBytes)
                throw TooLong();
        }
    }

    private void Fill()
    {
        var dropped = Math.Max(0, _start - ends.Overlap);
        var kept = _buffer.AsSpan(dropped.._end);
        if (kept.Length == _buffer.Length)
        {
            var larger = new byte[Math.Min(4L * kept.Length, maxLineBytes + 3L * ends.MaxLength + BufferBytes)];
            kept.CopyTo(larger);
            Replace(larger);
        }
        else if (dropped > 0)
        {
            kept.CopyTo(_buffer);
        }

        (_bufferOffset, _start, _end) = (_bufferOffset + dropped, _start - dropped, kept.Length);
        var count = text.Bytes.Read(_buffer.AsSpan(_end, Math.Min(BufferBytes, _buffer.Length - _end)));
        _end += count;
        _sourceEnded = count == 0;
    }

    private void Replace(byte[] buffer)
    {
        if (_pooled)
            ArrayPool<byte>.Shared.Return(_buffer);
        (_buffer, _pooled) = (buffer, false);
    }

    private InvalidDataException TooLong() => new(
        $"The line at {text.Describe(_bufferOffset + _start)} is longer than the limit of {maxLineBytes} bytes. " +
        "Check that the file is text and how its records end, or raise TextOptions.MaxLineBytes.");
}
