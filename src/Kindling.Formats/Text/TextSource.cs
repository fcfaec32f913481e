using Kindling.IO;

namespace Kindling.Formats;

/// <summary>Opens the text of a CSV or JSON file, any number of times side by side.</summary>
internal sealed class TextSource(Stream file, string path, TextFormatOptions options)
{
    public string Path => path;

    public long StoredLength => file.Length;

    public bool IsCompressed => CompressionCodec.OfFile(path) is not null;

    /// <exception cref="InvalidDataException">It is plainly not text in that encoding.</exception>
    public SplitText Open(long start = 0, long end = long.MaxValue)
    {
        var text = new SplitText(new StreamView(file), CompressionCodec.OfFile(path), start, end, options.ForText);
        if (text.Suspicion is not { } suspicion || !(IsCompressed || StartsOddly()))
            return text;
        text.Dispose();
        throw new InvalidDataException(
            $"Expected UTF-8 text, but {suspicion.Replace("TextOptions.", "the option ", StringComparison.Ordinal)}.");
    }

    // A zero further in is only a character. UTF-16 has one within its first characters.
    private bool StartsOddly()
    {
        using var peeked = new PeekedStream(new StreamView(file), Signatures.HeadBytes);
        var head = peeked.Head.Span;
        return Signatures.Recognize(head) is not null || head[..Math.Min(head.Length, 4)].Contains((byte)0);
    }
}
