namespace Kindling.IO;

/// <summary>Tells what a file is from its first bytes, to explain why it is not what a reader expected.</summary>
internal static class Signatures
{
    public const int HeadBytes = 16;

    /// <summary>What the file seems to be and what to do with it, or null.</summary>
    public static string? Recognize(ReadOnlySpan<byte> head) => head switch
    {
        [0x1F, 0x8B, ..] => "gzip data (text is decompressed if its name ends in .gz)",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "Zstandard data (text is decompressed if its name ends in .zst)",
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, 0x59, ..] =>
            "bzip2 data (text is decompressed if its name ends in .bz2)",
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => "xz data (unpack it first)",
        [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => "a 7-Zip archive (unpack it first)",
        [0x89, (byte)'L', (byte)'Z', (byte)'O', 0, ..] => "LZO data (unpack it first)",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "an old Office document, such as .xls (export it first)",
        [(byte)'P', (byte)'K', 3, 4, ..] => "a zip archive or a spreadsheet (unpack or export it first)",
        [(byte)'S', (byte)'E', (byte)'Q', <= 6, ..] => "a SequenceFile (read it with SequenceFile)",
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', 0x15, ..] => "a Parquet file (read it with ParquetFile)",
        [(byte)'O', (byte)'b', (byte)'j', 1, ..] => "an Avro file (read it with AvroFile)",
        _ when head.StartsWith(ObjectHeader.Magic) => "an object file (read it with ObjectFile)",
        _ => null,
    };

    public static InvalidDataException Expected(string format, ReadOnlySpan<byte> head)
    {
        var found = head.IsEmpty ? "an empty file" : Recognize(head) ?? $"the bytes {Convert.ToHexString(head)}";
        return new InvalidDataException($"Expected {format} at byte 0, and found {found}.");
    }
}
