using System.Buffers.Binary;
using System.Numerics;
using ICSharpCode.SharpZipLib.BZip2;

namespace Kindling.IO;

/// <summary>
/// Decompresses bzip2 from the first block that starts in a range of the file to the file's end. Blocks are
/// independent and start with a 48-bit mark at any bit, so each is cut out and decoded as a stream of its own.
/// </summary>
internal sealed class BZip2Blocks : DecodingStream
{
    private const ulong BlockMark = 0x314159265359;
    private const ulong EndMark = 0x177245385090;
    private const int MarkBits = 48;
    private const int CrcBits = 32;

    // 900,000 symbols of at most 20 bits, and their tables.
    private const long MaxBlockBits = 19_000_000;

    // Compressed data holds a mark by chance about once in 17 TB; a block that fails is tried up to later marks.
    private const int MaxFalseMarks = 2;

    private readonly BitWindow _bits;
    private readonly long _endBit;
    private readonly MemoryStream _block = new();
    private ReadOnlyMemory<byte> _pending;
    private long _bit;
    private long _decoded;
    private bool _searching;
    private bool _inStream;
    private char _level = '9';

    // Null in a stream whose first blocks were not read.
    private uint? _streamCrc;

    /// <summary>The source stands at <paramref name="start"/>.</summary>
    public BZip2Blocks(Stream source, long start, long end)
        : base(source, "bzip2")
    {
        SourceOffset = start;
        _bits = new BitWindow(ReadSource, start);
        _bit = start * 8;
        _endBit = Math.Min(end, long.MaxValue / 8) * 8;
        _searching = start > 0;
    }

    /// <summary>How many decoded bytes the range's blocks hold. Set before any later byte is returned.</summary>
    public long BytesInRange { get; private set; } = long.MaxValue;

    protected override int Decode(Span<byte> buffer)
    {
        while (_pending.IsEmpty)
        {
            if (!(_searching ? FindFirstBlock() : ReadNextBlock()))
                return 0;
            _pending = _block.Content();
            _decoded += _pending.Length;
        }

        return Drain(ref _pending, buffer);
    }

    // A mark that starts no valid block is chance or damage. Damage is not lost by passing over it: whoever reads
    // the block before goes on into this one, and fails.
    private bool FindFirstBlock()
    {
        (_searching, _inStream) = (false, true);
        for (; _bit < _endBit; _bit++)
        {
            _bits.Release(_bit);
            var stop = Math.Min(_endBit, _bit + MaxBlockBits);
            var mark = _bits.Find(BlockMark, BlockMark, _bit, stop);
            if (mark < 0 && !_bits.Has(stop))
                break;
            _bit = mark < 0 ? stop - 1 : mark;
            if (mark >= 0 && TryDecodeBlock())
                return true;
        }

        return false;
    }

    private bool ReadNextBlock()
    {
        while (_inStream || StartStream())
        {
            _bits.Release(_bit);
            if (!_bits.Has(_bit + MarkBits + CrcBits))
                throw Cut();
            var (mark, crc) = (_bits.Read(_bit, MarkBits), (uint)_bits.Read(_bit + MarkBits, CrcBits));
            if (mark == BlockMark)
            {
                if (_bit >= _endBit)
                    BytesInRange = Math.Min(BytesInRange, _decoded);
                if (_streamCrc is { } sofar)
                    _streamCrc = BitOperations.RotateLeft(sofar, 1) ^ crc;
                return TryDecodeBlock() ? true : throw Damaged($"the block at byte {_bit / 8} is cut or invalid");
            }

            if (mark != EndMark)
                throw Damaged($"a block should start at byte {_bit / 8}");
            if (_streamCrc is { } expected && expected != crc)
                throw Damaged($"the checksum of the stream that ends at byte {_bit / 8} is wrong");
            _bit = (_bit + MarkBits + CrcBits + 7) / 8 * 8;
            _inStream = false;
        }

        return false;
    }

    private bool StartStream()
    {
        if (_bit > 0 && !_bits.Has(_bit + 8))
            return false;
        if (!_bits.Has(_bit + 32))
            throw Cut();
        _level = (char)_bits.Read(_bit + 24, 8);
        if (_bits.Read(_bit, 24) != ('B' << 16 | 'Z' << 8 | 'h') || _level is < '1' or > '9')
            throw Damaged($"'BZh' and a digit should stand at byte {_bit / 8}");
        _bit += 32;
        _streamCrc = 0;
        return _inStream = true;
    }

    private bool TryDecodeBlock()
    {
        var end = _bit + MarkBits + CrcBits - 1;
        for (var falseMarks = 0; falseMarks <= MaxFalseMarks; falseMarks++)
        {
            end = _bits.Find(BlockMark, EndMark, end + 1, _bit + MaxBlockBits);
            if (end < 0)
                return false;
            if (TryDecode(AsStream(end)))
            {
                _bit = end;
                return true;
            }
        }

        return false;
    }

    // A header, the block, and an end whose checksum is that of the one block.
    private byte[] AsStream(long end)
    {
        var (wholeBytes, oddBits) = Math.DivRem((int)(end - _bit), 8);
        var stream = new byte[4 + wholeBytes + 16];
        "BZh"u8.CopyTo(stream);
        stream[3] = (byte)_level;
        _bits.CopyTo(_bit, stream.AsSpan(4, wholeBytes));
        var tail = (UInt128)_bits.Read(end - oddBits, oddBits) << (MarkBits + CrcBits)
            | (UInt128)EndMark << CrcBits
            | _bits.Read(_bit + MarkBits, CrcBits);
        BinaryPrimitives.WriteUInt128BigEndian(
            stream.AsSpan(4 + wholeBytes), tail << (128 - MarkBits - CrcBits - oddBits));
        return stream;
    }

    private bool TryDecode(byte[] stream)
    {
        // Run-length coding lets a block of 900,000 bytes stand for 51 times as many.
        const int maxDecodedBytes = 900_000 * 52;
        _block.SetLength(0);
        try
        {
            var input = new MemoryStream(stream);
            using var decoder = new BZip2InputStream(input) { IsStreamOwner = false };

            // A stream that ends early has passed over bits that belong to no block.
            return decoder.TryCopyTo(_block, maxDecodedBytes) && input.Position >= stream.Length - 6;
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // Bad data surfaces as many kinds of exception, and nothing here does I/O.
            return false;
        }
    }
}
