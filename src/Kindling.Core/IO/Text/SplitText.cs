using System.Text;

namespace Kindling.IO;

/// <summary>
/// A text file from the start of a split on: decompressed, without its byte-order mark, still encoded.
/// </summary>
internal sealed class SplitText : IDisposable
{
    private readonly Stream? _decompressed;
    private readonly BZip2Blocks? _blocks;
    private readonly long _start;
    private readonly long _length = long.MaxValue;
    private readonly int _markLength;
    private readonly bool _transcoded;

    /// <summary>Opens a range of a file that can seek, and leaves the file open.</summary>
    public SplitText(Stream file, CompressionCodec? codec, long start, long end, TextOptions options)
    {
        StartsFile = start == 0;
        file.Position = 0;
        _decompressed = codec is BZip2Codec ? _blocks = new BZip2Blocks(file, 0, end) : codec?.Decompress(file);
        var peeked = new PeekedStream(_decompressed ?? file, TextEncodings.HeadBytes);
        DeclaredEncoding = Encoding = TextEncodings.Detect(peeked.Head.Span, options.Encoding, out var markLength);
        if (StartsFile && markLength == 0 && options.Encoding is null && options.Delimiter?.Contains('\0') != true)
            Suspicion = TextEncodings.Suspect(peeked.Head.Span);

        // Where a reader cannot find the start of a character in mid-file, the first split reads everything.
        var unit = TextEncodings.UnitBytes(Encoding);
        _transcoded = !TextEncodings.CanCutBytes(Encoding, options.Delimiter);
        var splittable = !_transcoded && (codec is null || (codec is BZip2Codec && unit == 1));
        if (!splittable)
            _blocks = null;
        else if (codec is null)
            (_start, _length) = (start / unit * unit, end / unit * unit - start / unit * unit);

        if (StartsFile)
        {
            peeked.Skip(_markLength = markLength);
            Bytes = _transcoded ? Encoding.CreateTranscodingStream(peeked, Encoding, Encoding.UTF8) : peeked;
            Encoding = _transcoded ? Encoding.UTF8 : Encoding;
        }
        else if (splittable)
        {
            file.Position = _start = start / unit * unit;
            Bytes = codec is null ? file : _blocks = new BZip2Blocks(file, start, end);
        }
        else
        {
            Bytes = Stream.Null;
        }
    }

    public Stream Bytes { get; }

    /// <summary>The encoding of <see cref="Bytes"/>.</summary>
    public Encoding Encoding { get; }

    /// <summary>The encoding of the file.</summary>
    public Encoding DeclaredEncoding { get; }

    public bool StartsFile { get; }

    /// <summary>Why the file is probably not UTF-8 text although it is read so, or null.</summary>
    public string? Suspicion { get; }

    /// <summary>The offset in <see cref="Bytes"/> where the next split starts; far off until it is known.</summary>
    public long Boundary => (_blocks?.BytesInRange ?? _length) - _markLength;

    /// <summary>Whether the file is cut at its splits' boundaries: it is not compressed, or is bzip2.</summary>
    public static bool IsSplittable(string path) => CompressionCodec.OfFile(path) is null or BZip2Codec;

    /// <summary>An offset in <see cref="Bytes"/> as a place in the file, for messages.</summary>
    public string Describe(long offset) =>
        _transcoded ? $"byte {offset} of the text as UTF-8"
        : _decompressed is null ? $"byte {_start + _markLength + offset}"
        : StartsFile ? $"byte {_markLength + offset} of the decompressed text"
        : $"byte {offset} of the text in the blocks from byte {_start} on";

    public void Dispose()
    {
        if (_transcoded)
            Bytes.Dispose();
        _decompressed?.Dispose();
    }
}
