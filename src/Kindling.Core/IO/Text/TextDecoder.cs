using System.Text;

namespace Kindling.IO;

/// <summary>Decodes a file's text, and warns of the first bytes that its encoding does not allow.</summary>
internal sealed class TextDecoder
{
    private readonly SplitText _text;
    private Action<string>? _warn;
    private Encoding? _strict;

    /// <summary>
    /// <paramref name="warn"/> is called at most once, with what follows the file's name in a sentence.
    /// </summary>
    public TextDecoder(SplitText text, Action<string> warn)
    {
        _text = text;
        if (text.Suspicion is null)
            _warn = warn;
        else
            warn($"is read as UTF-8 text, but {text.Suspicion}.");
    }

    public string GetString(ReadOnlySpan<byte> bytes, long offset)
    {
        var text = _text.Encoding.GetString(bytes);
        Check(bytes, text, offset);
        return text;
    }

    public int GetChars(ReadOnlySpan<byte> bytes, Span<char> chars, long offset)
    {
        var count = _text.Encoding.GetChars(bytes, chars);
        Check(bytes, chars[..count], offset);
        return count;
    }

    private void Check(ReadOnlySpan<byte> bytes, ReadOnlySpan<char> chars, long offset)
    {
        if (_warn is null || !chars.Contains('\uFFFD') || FirstInvalid(bytes) is not (>= 0 and var index))
            return;
        _warn(
            $"is not valid {_text.DeclaredEncoding.WebName} at {_text.Describe(offset + index)}; such bytes are read " +
            "as U+FFFD. If it has another encoding, set TextOptions.Encoding, for example to \"windows-1252\".");
        _warn = null;
    }

    // U+FFFD may also stand in the file itself.
    private int FirstInvalid(ReadOnlySpan<byte> bytes)
    {
        if (_text.Encoding != _text.DeclaredEncoding)
            return bytes.IndexOf("\uFFFD"u8);
        if (_strict is null)
        {
            _strict = (Encoding)_text.Encoding.Clone();
            _strict.DecoderFallback = DecoderFallback.ExceptionFallback;
        }

        try
        {
            _strict.GetCharCount(bytes);
            return -1;
        }
        catch (DecoderFallbackException e)
        {
            return Math.Max(0, e.Index);
        }
    }
}
