using Snappier;

namespace Kindling.IO;

internal sealed class SnappyCodec() : BlockCodec(Compression.Snappy, ".snappy", "SnappyCodec")
{
    protected override int RawBytesPerChunk => HadoopBufferBytes - (HadoopBufferBytes / 6 + 32);

    protected override int ForeignMagic => unchecked((int)0xFF060000);

    protected override int CompressChunk(ReadOnlySpan<byte> raw, Span<byte> compressed) =>
        Snappy.Compress(raw, compressed);

    protected override int DecompressChunk(ReadOnlySpan<byte> compressed, Span<byte> raw)
    {
        try
        {
            // The library allocates whatever length the chunk claims.
            var length = Snappy.GetUncompressedLength(compressed);
            return length > 0 && length <= raw.Length && Snappy.Decompress(compressed, raw) == length ? length : -1;
        }
        catch (Exception e) when (e is InvalidDataException or InvalidOperationException or ArgumentException)
        {
            return -1;
        }
    }
}
