using System.Buffers;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace Kindling.IO;

internal sealed class ZstdCodec() : CompressionCodec(Compression.Zstd, ".zst", "ZStandardCodec")
{
    public override Stream Decompress(Stream source) => new Decoder(source);

    public override Stream Compress(Stream target)
    {
        var stream = new CompressionStream(target, level: 3, leaveOpen: true);
        stream.SetParameter(ZSTD_cParameter.ZSTD_c_checksumFlag, 1);
        return stream;
    }

    private sealed class Decoder(Stream source) : DecodingStream(source, "Zstandard")
    {
        private readonly Decompressor _zstd = new();
        private byte[]? _input = ArrayPool<byte>.Shared.Rent(64 << 10);
        private ReadOnlyMemory<byte> _unread;
        private bool _betweenFrames;

        protected override int Decode(Span<byte> buffer)
        {
            ObjectDisposedException.ThrowIf(_input is null, this);
            while (true)
            {
                if (_unread.IsEmpty)
                    _unread = _input.AsMemory(0, ReadSource(_input));
                var sourceEnded = _unread.IsEmpty;
                if (sourceEnded && _betweenFrames)
                    return 0;

                var status = _zstd.UnwrapStream(_unread.Span, buffer, out var consumed, out var written);
                if (status == OperationStatus.InvalidData)
                    throw Damaged(
                        "a frame or its checksum is wrong, or it needs a dictionary or a window over 128 MiB");
                _unread = _unread[consumed..];
                _betweenFrames = status == OperationStatus.Done;
                if (written > 0)
                    return written;
                if (sourceEnded && !_betweenFrames)
                    throw Cut();
            }
        }

        protected override void Dispose(bool disposing)
        {
            if (_input is not null)
                ArrayPool<byte>.Shared.Return(_input);
            _input = null;
            _zstd.Dispose();
            base.Dispose(disposing);
        }
    }
}
