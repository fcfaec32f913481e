using K4os.Compression.LZ4;

namespace Kindling.IO;

internal sealed class Lz4Codec() : BlockCodec(Compression.Lz4, ".lz4", "Lz4Codec")
{
    protected override int RawBytesPerChunk => HadoopBufferBytes - (HadoopBufferBytes / 255 + 16);

    protected override int ForeignMagic => 0x04224D18;

    protected override int CompressChunk(ReadOnlySpan<byte> raw, Span<byte> compressed) =>
        LZ4Codec.Encode(raw, compressed);

    protected override int DecompressChunk(ReadOnlySpan<byte> compressed, Span<byte> raw) =>
        LZ4Codec.Decode(compressed, raw);
}
