namespace Kindling.IO;

/// <summary>
/// Reads the keys and values of a SequenceFile's split, as bytes. A split holds the records after each marker that
/// starts in it; the first also holds those before any marker.
/// </summary>
internal sealed class SequenceReader
{
    private const int MaxBytes = SequenceHeader.MaxRecordBytes;

    private readonly FileCursor _cursor;
    private readonly long _end;

    // The parts of a block, in the file's order: the keys' lengths, the keys, the values' lengths, the values.
    private readonly (MemoryStream Bytes, WritableReader Reader)[] _parts =
        [.. Enumerable.Range(0, 4).Select(_ => (new MemoryStream(), new WritableReader()))];

    private long _leftInBlock;
    private bool _done;

    public SequenceReader(Stream file, long start, long end)
    {
        _cursor = new FileCursor(file);
        _end = end;
        Header = SequenceHeader.Read(_cursor);
        _done = start > 0 && !_cursor.SkipTo(Header.Marker, start, end);
    }

    public SequenceHeader Header { get; }

    /// <summary>Where the last record, or its block, starts in the file.</summary>
    public long Offset { get; private set; }

    /// <summary>The bytes are valid until the next call.</summary>
    public bool TryRead(out ArraySegment<byte> key, out ArraySegment<byte> value)
    {
        key = value = default;
        while (_leftInBlock == 0)
        {
            var marked = PassMarkers();
            if (_done)
                return false;
            if (!Header.InBlocks)
            {
                ReadRecord(out key, out value);
                return true;
            }

            if (!marked)
                throw new InvalidDataException($"Expected the sync marker of a block at byte {Offset}.");
            ReadBlock();
        }

        try
        {
            key = _parts[1].Reader.Take(_parts[0].Reader.ReadVInt());
            value = _parts[3].Reader.Take(_parts[2].Reader.ReadVInt());
            if (--_leftInBlock == 0)
                CheckBlockIsUsedUp();
            return true;
        }
        catch (InvalidDataException e)
        {
            throw At(e);
        }
    }

    /// <summary>Adds the place of the last record to an error.</summary>
    public InvalidDataException At(InvalidDataException error) =>
        new($"In the {(Header.InBlocks ? "block" : "record")} at byte {Offset}: {error.Message}", error);

    private bool PassMarkers()
    {
        var marked = false;
        for (; !(_done |= _cursor.AtEnd); marked = true)
        {
            Offset = _cursor.Position;
            if (!_cursor.Peek(sizeof(int)).AsSpan().SequenceEqual(Header.Marker.AsSpan(0, sizeof(int))))
                break;

            // Checked before stopping, since the next split would not find a damaged marker either.
            if (!_cursor.Take(Header.Marker.Length).AsSpan().SequenceEqual(Header.Marker))
                throw new InvalidDataException($"The sync marker at byte {Offset} is not the header's.");
            _done = Offset >= _end;
        }

        return marked;
    }

    private void ReadRecord(out ArraySegment<byte> key, out ArraySegment<byte> value)
    {
        var (length, keyLength) = (_cursor.TakeInt32(), _cursor.TakeInt32());
        var record = _cursor.TakeClaimed(length, MaxBytes, "The record");
        if (keyLength < 0 || keyLength > length)
            throw new InvalidDataException(
                $"The record of {length} bytes at byte {Offset} claims a key of {keyLength}.");
        key = record[..keyLength];
        value = Header.Codec is null ? record[keyLength..] : Decompress(record[keyLength..], _parts[3].Bytes);
    }

    private void ReadBlock()
    {
        _leftInBlock = _cursor.TakeVarInt();
        foreach (var (bytes, reader) in _parts)
            reader.Reset(Decompress(_cursor.TakeClaimed(_cursor.TakeVarInt(), MaxBytes, "A part of a block"), bytes));
        if (_leftInBlock <= 0)
            throw new InvalidDataException($"The block at byte {Offset} claims {_leftInBlock} records.");
    }

    private void CheckBlockIsUsedUp()
    {
        if (_parts.Any(part => part.Reader.Remaining > 0))
            throw new InvalidDataException("It holds more than its count of records.");
    }

    private ArraySegment<byte> Decompress(ArraySegment<byte> bytes, MemoryStream target)
    {
        try
        {
            // Some of Hadoop's codecs write nothing for no bytes.
            if (bytes.Count == 0)
                return bytes;
            Header.Codec!.Decompress(bytes, target, MaxBytes);
            return target.Content();
        }
        catch (InvalidDataException e)
        {
            throw At(e);
        }
    }
}
