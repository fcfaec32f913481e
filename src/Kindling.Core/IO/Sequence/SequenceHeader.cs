using System.Text;

namespace Kindling.IO;

/// <summary>The start of a SequenceFile. The marker is the escape -1 and the file's 16 random sync bytes.</summary>
internal sealed record SequenceHeader(
    string KeyClass, string ValueClass, CompressionCodec? Codec, bool InBlocks, byte[] Marker)
{
    /// <summary>The limit for a record, and for the keys or the values of a block.</summary>
    public const int MaxRecordBytes = 256 << 20;

    /// <summary>How far apart Hadoop puts markers, which is also its smallest split.</summary>
    public const int SyncInterval = 100 << 10;

    private const byte Version = 6;
    private const int SyncBytes = 16;
    private const int MaxNameBytes = 64 << 10;

    public static ReadOnlySpan<byte> Magic => "SEQ"u8;

    public static byte[] NewMarker() => MarkerOf(Guid.NewGuid().ToByteArray());

    public static SequenceHeader Read(FileCursor cursor)
    {
        if (!cursor.Peek(Magic.Length).AsSpan().SequenceEqual(Magic))
            throw Signatures.Expected("a SequenceFile", cursor.Peek(Signatures.HeadBytes));
        var version = cursor.Take(Magic.Length + 1)[^1];
        if (version != Version)
            throw new InvalidDataException($"Expected SequenceFile version {Version} at byte 3, and found {version}.");

        var (keyClass, valueClass) = (ReadName(cursor), ReadName(cursor));
        var (compressed, inBlocks) = (cursor.Take(1)[0] != 0, cursor.Take(1)[0] != 0);
        var codec = compressed ? ReadCodec(cursor) : null;
        for (var metadata = 2L * cursor.TakeInt32(); metadata > 0; metadata--)
            cursor.TakeClaimed(cursor.TakeVarInt(), MaxRecordBytes, "The metadata");
        return inBlocks && !compressed
            ? throw new InvalidDataException($"The header before byte {cursor.Position} has blocks but no codec.")
            : new SequenceHeader(keyClass, valueClass, codec, inBlocks, MarkerOf(cursor.Take(SyncBytes)));
    }

    public void Write(WritableWriter writer)
    {
        writer.WriteBytes([.. Magic, Version]);
        writer.WriteText(KeyClass);
        writer.WriteText(ValueClass);
        writer.WriteBoolean(Codec is not null);
        writer.WriteBoolean(InBlocks);
        if (Codec is not null)
            writer.WriteText(Codec.HadoopClass);
        writer.WriteInt32(0);
        writer.WriteBytes(Marker.AsSpan(sizeof(int)));
    }

    private static byte[] MarkerOf(ReadOnlySpan<byte> sync) => [0xFF, 0xFF, 0xFF, 0xFF, .. sync];

    private static string ReadName(FileCursor cursor) =>
        Encoding.UTF8.GetString(cursor.TakeClaimed(cursor.TakeVarInt(), MaxNameBytes, "A class name"));

    private static CompressionCodec ReadCodec(FileCursor cursor)
    {
        var name = ReadName(cursor);
        return CompressionCodec.OfHadoopClass(name) ?? throw new InvalidDataException(
            $"The header names the codec {name}. Only deflate, gzip, bzip2, Snappy, LZ4 and Zstandard are read.");
    }
}
