using System.Buffers.Binary;
using MessagePack;

namespace Kindling.IO;

/// <summary>
/// Reads and writes object files: a header, blocks of records, and an empty block as the end. Each block states its
/// own offset, so one that is lost, doubled or moved is noticed.
/// </summary>
internal static class ObjectRecords
{
    private const int BlockBytes = 256 << 10;

    // The marker, the block's offset, its count of records and its stored length.
    private const int OffsetAt = ObjectHeader.MarkerBytes;
    private const int CountAt = OffsetAt + sizeof(long);
    private const int LengthAt = CountAt + sizeof(int);
    private const int FrameBytes = LengthAt + sizeof(int);

    /// <summary>The records of the blocks that start in a range of a file that can seek.</summary>
    /// <exception cref="InvalidDataException">The file is cut or damaged, or holds another type.</exception>
    public static IEnumerable<T> Read<T>(Stream file, long start = 0, long end = long.MaxValue)
    {
        var cursor = new FileCursor(file);
        var header = ObjectHeader.Read(cursor, file);
        if (start > 0 && !cursor.SkipTo(header.Marker, start, end))
            yield break;

        using var decompressed = new MemoryStream();
        while (true)
        {
            // The frame after the range is checked too, since the next split would not find a damaged marker.
            var offset = cursor.Position;
            var (count, length) = ReadFrame(cursor, header);
            if (count == 0 || offset >= end)
                yield break;

            var block = Checksums.Take(cursor, length, "The data of the block");
            CompressionCodec.Of(header.Codec)?.Decompress(block, decompressed, ObjectHeader.MaxBlockBytes);
            ReadOnlyMemory<byte> rest = header.Codec == Compression.None ? block : decompressed.Content();
            for (; count > 0; count--)
                yield return ReadRecord<T>(ref rest, header, offset);
            if (!rest.IsEmpty)
                throw new InvalidDataException($"The block at byte {offset} holds more than its count of records.");
        }
    }

    /// <summary>Writes a whole file, and leaves the stream open.</summary>
    /// <exception cref="NotSupportedException">A value would not come back whole.</exception>
    public static void Write<T>(IEnumerable<T> records, Stream file, Compression codec = Compression.None)
    {
        var header = new ObjectHeader(codec, Guid.NewGuid().ToByteArray(), TypeNames.Of(typeof(T)));
        using var output = new CountedOutput(file);
        using var compressed = new MemoryStream();
        header.Write(output);

        var block = new BoundedBuffer(ObjectHeader.MaxBlockBytes);
        var count = 0;
        foreach (var record in records)
        {
            WriteRecord(block, record);
            count++;
            if (block.Written.Length >= BlockBytes)
                WriteBlock();
        }

        if (count > 0)
            WriteBlock();
        WriteFrame(output, header, 0, 0);

        void WriteBlock()
        {
            CompressionCodec.Of(codec)?.Compress(block.Written, compressed);
            var stored = codec == Compression.None ? block.Written : compressed.Content();
            WriteFrame(output, header, count, stored.Length);
            Checksums.Write(output, stored);
            block.Clear();
            count = 0;
        }
    }

    private static void WriteRecord<T>(BoundedBuffer block, T record)
    {
        var writer = new MessagePackWriter(block);
        Layout<T>.Instance.Write(ref writer, record, depth: 0);
        writer.Flush();
    }

    private static T ReadRecord<T>(ref ReadOnlyMemory<byte> bytes, ObjectHeader header, long offset)
    {
        try
        {
            var reader = new MessagePackReader(bytes);
            var record = Layout<T>.Instance.Read(ref reader, depth: 0);
            bytes = bytes[(int)reader.Consumed..];
            return record;
        }
        catch (Exception e) when (Layout.IsBadData(e))
        {
            throw new InvalidDataException(
                $"It was saved from {header.TypeName}, and a record in the block at byte {offset} cannot be read as " +
                $"{TypeNames.Of(typeof(T))}. {e.Message}", e);
        }
    }

    private static void WriteFrame(CountedOutput output, ObjectHeader header, int count, int length)
    {
        Span<byte> frame = stackalloc byte[FrameBytes];
        header.Marker.CopyTo(frame);
        BinaryPrimitives.WriteInt64BigEndian(frame[OffsetAt..], output.Position);
        BinaryPrimitives.WriteInt32BigEndian(frame[CountAt..], count);
        BinaryPrimitives.WriteInt32BigEndian(frame[LengthAt..], length);
        Checksums.Write(output, frame);
    }

    private static (int Count, int Length) ReadFrame(FileCursor cursor, ObjectHeader header)
    {
        var offset = cursor.Position;
        var frame = Checksums.Take(cursor, FrameBytes, "The block").AsSpan();
        var count = BinaryPrimitives.ReadInt32BigEndian(frame[CountAt..]);
        var statedOffset = BinaryPrimitives.ReadInt64BigEndian(frame[OffsetAt..]);
        if (!frame.StartsWith(header.Marker) || statedOffset != offset || count < 0)
            throw new InvalidDataException($"The block at byte {offset} belongs elsewhere: the file is damaged.");
        if (count == 0 && !cursor.AtEnd)
            throw new InvalidDataException($"It should end at byte {cursor.Position}, but has {cursor.Length} bytes.");
        return (count, BinaryPrimitives.ReadInt32BigEndian(frame[LengthAt..]));
    }
}
