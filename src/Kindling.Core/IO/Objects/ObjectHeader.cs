using System.Buffers.Binary;
using System.Text;

namespace Kindling.IO;

/// <summary>
/// The start of an object file. The type's name serves only in messages. docs/files.md has the layout.
/// </summary>
internal sealed record ObjectHeader(Compression Codec, byte[] Marker, string TypeName)
{
    public const int MarkerBytes = 16;

    /// <summary>The limit for a block, and so for a record.</summary>
    public const int MaxBlockBytes = 1 << 30;

    private const byte Version = 1;
    private const int FixedBytes = 8 + 1 + 1 + MarkerBytes + sizeof(ushort);
    private const int MaxNameChars = 1000;

    private const string JavaAdvice =
        "It holds Java-serialised objects, as Spark's saveAsObjectFile writes them, and only a JVM can read those. " +
        "Save the data from Spark as Parquet, Avro, JSON, CSV, text or a SequenceFile of Writables.";

    public static ReadOnlySpan<byte> Magic =>
        [0x89, (byte)'K', (byte)'I', (byte)'N', (byte)'D', (byte)'O', (byte)'B', (byte)'J'];

    public static ObjectHeader Read(FileCursor cursor, Stream file)
    {
        var head = cursor.Peek(FixedBytes).AsSpan();
        if (!head.StartsWith(Magic))
            throw NotAnObjectFile(head[..Math.Min(head.Length, Signatures.HeadBytes)], file);
        if (head.Length > Magic.Length && head[Magic.Length] is var version and not Version)
        {
            throw new InvalidDataException(
                $"Expected object file version {Version} at byte {Magic.Length}, and found {version}. " +
                "It is damaged, or a newer Kindling wrote it.");
        }

        var nameBytes = head.Length < FixedBytes ? 0 : BinaryPrimitives.ReadUInt16BigEndian(head[^sizeof(ushort)..]);
        var bytes = Checksums.Take(cursor, FixedBytes + nameBytes, "The header").AsSpan();
        var codec = (Compression)bytes[Magic.Length + 1];
        var marker = bytes.Slice(Magic.Length + 2, MarkerBytes).ToArray();
        return Enum.IsDefined(codec)
            ? new(codec, marker, Encoding.UTF8.GetString(bytes[FixedBytes..]))
            : throw new InvalidDataException($"The header has the unknown codec {codec}; a newer Kindling wrote it.");
    }

    public void Write(Stream file)
    {
        var name = Encoding.UTF8.GetBytes(TypeName[..Math.Min(TypeName.Length, MaxNameChars)]);
        Checksums.Write(
            file, [.. Magic, Version, (byte)Codec, .. Marker, (byte)(name.Length >> 8), (byte)name.Length, .. name]);
    }

    private static InvalidDataException NotAnObjectFile(ReadOnlySpan<byte> head, Stream file)
    {
        // A BytesWritable's length comes before its bytes.
        var first = head.StartsWith(SequenceHeader.Magic) && new SequenceReader(file, 0, long.MaxValue) is var records
            && records.Header.ValueClass == ScalarWritables.Package + "BytesWritable"
            && records.TryRead(out _, out var value) && value.Count > sizeof(int)
                ? value.AsSpan(sizeof(int))
                : head;
        return first switch
        {
            // PySpark wraps its pickles in a Java array of byte arrays.
            [0xAC, 0xED, _, _, _, _, 0, 3, (byte)'[', (byte)'[', (byte)'B', ..] =>
                new InvalidDataException(JavaAdvice + " If PySpark's saveAsPickleFile wrote it, use PickleFile."),
            [0xAC, 0xED, ..] => new InvalidDataException(JavaAdvice),
            _ => Signatures.Expected("an object file", head),
        };
    }
}
