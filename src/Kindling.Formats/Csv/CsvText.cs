using System.Text;
using Kindling.IO;

namespace Kindling.Formats;

/// <summary>A CSV file's text from an offset on, as UTF-8.</summary>
internal sealed class CsvText : IDisposable
{
    private readonly SplitText _text;

    public CsvText(TextSource source, long start = 0, long end = long.MaxValue)
    {
        _text = source.Open(start, end);
        var isUtf8 = TextEncodings.IsUtf8(_text.Encoding);
        IsAsStored = !source.IsCompressed && TextEncodings.IsUtf8(_text.DeclaredEncoding);
        Length = IsAsStored ? _text.Boundary : long.MaxValue;
        FileOffset = IsAsStored ? end - _text.Boundary : 0;
        Bytes = isUtf8
            ? _text.Bytes
            : Encoding.CreateTranscodingStream(_text.Bytes, Utf8Text.StrictCopy(_text.Encoding), Encoding.UTF8);
    }

    public Stream Bytes { get; }

    /// <summary>Whether offsets in the text are offsets in the file, so that it can be split.</summary>
    public bool IsAsStored { get; }

    /// <summary>Where the text starts in the file, after any byte-order mark.</summary>
    public long FileOffset { get; }

    /// <summary>Where the range ends in the text.</summary>
    public long Length { get; }

    public void Dispose()
    {
        if (Bytes != _text.Bytes)
            Bytes.Dispose();
        _text.Dispose();
    }
}
