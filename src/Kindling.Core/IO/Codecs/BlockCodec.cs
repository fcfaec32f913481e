using System.Buffers;
using System.Buffers.Binary;

namespace Kindling.IO;

/// <summary>
/// Hadoop's framing for codecs without one. A block is its raw length and then chunks, each after its compressed
/// length, until they add up to it. Lengths are big-endian 32-bit numbers.
/// </summary>
internal abstract class BlockCodec(Compression kind, string extension, string hadoopName)
    : CompressionCodec(kind, extension, hadoopName)
{
    public const int MaxChunkBytes = 64 << 20;

    /// <summary>Hadoop reads a chunk into a buffer of this size, so none that is written may be longer.</summary>
    protected const int HadoopBufferBytes = 256 << 10;

    /// <summary>The most raw bytes that are sure to fit Hadoop's buffer once compressed.</summary>
    protected abstract int RawBytesPerChunk { get; }

    /// <summary>How the codec's own stream format starts, which shares the extension.</summary>
    protected abstract int ForeignMagic { get; }

    public sealed override Stream Decompress(Stream source) => new Decoder(source, this);

    public sealed override Stream Compress(Stream target) => new Encoder(target, this);

    protected abstract int CompressChunk(ReadOnlySpan<byte> raw, Span<byte> compressed);

    /// <summary>The raw length, or a negative number if the chunk is damaged or does not fit.</summary>
    protected abstract int DecompressChunk(ReadOnlySpan<byte> compressed, Span<byte> raw);

    private sealed class Decoder(Stream source, BlockCodec codec) : DecodingStream(source, $"Hadoop's {codec.Kind}")
    {
        // Neither codec can expand its input more than this.
        private const int MaxRatio = 256;

        private byte[] _compressed = [];
        private byte[] _raw = [];
        private ReadOnlyMemory<byte> _pending;
        private int _leftInBlock;

        protected override int Decode(Span<byte> buffer)
        {
            while (_pending.IsEmpty)
            {
                if (_leftInBlock > 0)
                    ReadChunk();
                else if (ReadLength() is { } length)
                    _leftInBlock = length;
                else
                    return SourceOffset > 0 ? 0 : throw Cut();
            }

            return Drain(ref _pending, buffer);
        }

        private int? ReadLength()
        {
            Span<byte> bytes = stackalloc byte[sizeof(int)];
            var count = ReadSource(bytes);
            if (count < bytes.Length)
                return count == 0 ? null : throw Cut();
            var length = BinaryPrimitives.ReadInt32BigEndian(bytes);
            if (SourceOffset == sizeof(int) && length == codec.ForeignMagic)
            {
                throw new InvalidDataException(
                    $"The data is in {codec.Kind}'s own frame format, and Hadoop's blocks were expected. " +
                    "Decompress it first, or compress it with gzip or zstd.");
            }

            return length >= 0 ? length : throw Damaged($"a length is {length}");
        }

        private void ReadChunk()
        {
            var length = ReadLength() ?? throw Cut();
            if (length > MaxChunkBytes)
                throw Damaged($"a chunk claims {length} bytes, and the limit is {MaxChunkBytes}");

            // The buffer grows as data arrives, so a false length costs no memory.
            for (var read = 0; read < length;)
            {
                if (read == _compressed.Length)
                    Array.Resize(ref _compressed, Math.Min(length, Math.Max(HadoopBufferBytes, 2 * read)));
                var count = ReadSource(_compressed.AsSpan(read, Math.Min(length, _compressed.Length) - read));
                read += count > 0 ? count : throw Cut();
            }

            var room = (int)Math.Min(Math.Min(_leftInBlock, MaxChunkBytes), (long)length * MaxRatio);
            if (_raw.Length < room)
                _raw = new byte[room];
            var rawLength = codec.DecompressChunk(_compressed.AsSpan(0, length), _raw.AsSpan(0, room));
            if (rawLength <= 0)
                throw Damaged($"a chunk of {length} bytes does not decompress");
            _leftInBlock -= rawLength;
            _pending = _raw.AsMemory(0, rawLength);
        }
    }

    private sealed class Encoder(Stream target, BlockCodec codec) : WriteOnlyStream
    {
        private const int HeaderBytes = 2 * sizeof(int);

        private byte[]? _raw = ArrayPool<byte>.Shared.Rent(codec.RawBytesPerChunk);
        private int _length;

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            ObjectDisposedException.ThrowIf(_raw is null, this);
            while (!buffer.IsEmpty)
            {
                if (_length == codec.RawBytesPerChunk)
                    WriteBlock(_raw);
                var count = Math.Min(buffer.Length, codec.RawBytesPerChunk - _length);
                buffer[..count].CopyTo(_raw.AsSpan(_length));
                _length += count;
                buffer = buffer[count..];
            }
        }

        protected override void Dispose(bool disposing)
        {
            if (_raw is { } raw)
            {
                _raw = null;
                if (_length > 0)
                    WriteBlock(raw);
                else
                    target.Write([0, 0, 0, 0]);
                ArrayPool<byte>.Shared.Return(raw);
            }

            base.Dispose(disposing);
        }

        private void WriteBlock(byte[] raw)
        {
            var block = ArrayPool<byte>.Shared.Rent(HeaderBytes + HadoopBufferBytes);
            var length = codec.CompressChunk(raw.AsSpan(0, _length), block.AsSpan(HeaderBytes));
            BinaryPrimitives.WriteInt32BigEndian(block, _length);
            BinaryPrimitives.WriteInt32BigEndian(block.AsSpan(sizeof(int)), length);
            _length = 0;
            target.Write(block, 0, HeaderBytes + length);
            ArrayPool<byte>.Shared.Return(block);
        }
    }
}
