using System.Buffers;
using System.IO.Compression;
using ICSharpCode.SharpZipLib.Zip.Compression;

namespace Kindling.IO;

internal sealed class DeflateCodec() : CompressionCodec(Compression.Deflate, ".deflate", "DefaultCodec")
{
    public override Stream Decompress(Stream source) => new Decoder(source);

    public override Stream Compress(Stream target) => new NeverEmptyOutput(
        () => new ZLibStream(target, CompressionLevel.Optimal, leaveOpen: true),
        target,
        [0x78, 0x9C, 3, 0, 0, 0, 0, 1]);

    // ZLibStream does not tell where its data ended, so it would pass over a cut and drop a second stream.
    private sealed class Decoder(Stream source) : DecodingStream(source, "deflate (zlib)")
    {
        private const int Half = 32 << 10;

        private readonly Inflater _inflater = new();

        // The first half holds input and the second output.
        private byte[]? _buffer = ArrayPool<byte>.Shared.Rent(2 * Half);
        private int _inputEnd;

        protected override int Decode(Span<byte> buffer)
        {
            ObjectDisposedException.ThrowIf(_buffer is null, this);
            while (true)
            {
                var count = Inflate(Math.Min(buffer.Length, Half));
                if (count > 0)
                {
                    _buffer.AsSpan(Half, count).CopyTo(buffer);
                    return count;
                }

                if (_inflater.IsNeedingDictionary)
                    throw Damaged("it asks for a preset dictionary");
                var unread = _inflater.IsFinished ? _inflater.RemainingInput : 0;
                if (unread == 0 && (unread = _inputEnd = ReadSource(_buffer.AsSpan(0, Half))) == 0)
                    return _inflater.IsFinished ? 0 : throw Cut();
                SetInput(unread);
            }
        }

        protected override void Dispose(bool disposing)
        {
            if (_buffer is not null)
                ArrayPool<byte>.Shared.Return(_buffer);
            _buffer = null;
            base.Dispose(disposing);
        }

        private void SetInput(int unread)
        {
            if (_inflater.IsFinished)
                _inflater.Reset();
            if (!_inflater.IsNeedingInput)
                throw Damaged("a block makes no progress");
            _inflater.SetInput(_buffer, _inputEnd - unread, unread);
        }

        private int Inflate(int count)
        {
            try
            {
                return _inflater.Inflate(_buffer, Half, count);
            }
            catch (Exception e) when (e is not OutOfMemoryException)
            {
                // Bad data surfaces as many kinds of exception, and this call does no I/O.
                throw Damaged(e.Message, e);
            }
        }
    }
}
