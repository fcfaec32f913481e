using ICSharpCode.SharpZipLib.BZip2;

namespace Kindling.IO;

internal sealed class BZip2Codec() : CompressionCodec(Compression.BZip2, ".bz2", "BZip2Codec")
{
    private const int BytesPerLevel = 100_000;

    public override Stream Decompress(Stream source) => new BZip2Blocks(source, 0, long.MaxValue);

    public override Stream Compress(Stream target) => Compress(target, level: 9);

    // The compressor allocates by its level, so a single record gets the lowest that holds it.
    public override void Compress(ReadOnlySpan<byte> bytes, MemoryStream target)
    {
        target.SetLength(0);
        using var stream = Compress(target, Math.Min(9, bytes.Length / BytesPerLevel + 1));
        stream.Write(bytes);
    }

    private static NeverEmptyOutput Compress(Stream target, int level) => new(
        () => new BZip2OutputStream(target, level) { IsStreamOwner = false },
        target,
        [.. "BZh9"u8, 0x17, 0x72, 0x45, 0x38, 0x50, 0x90, 0, 0, 0, 0]);
}
