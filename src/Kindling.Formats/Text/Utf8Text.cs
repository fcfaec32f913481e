using System.Text;

namespace Kindling.Formats;

/// <summary>Strict UTF-8: what is not valid is refused, never replaced.</summary>
internal static class Utf8Text
{
    private const int MaxBytes = 1_000_000_000;

    private static readonly UTF8Encoding Strict = new(
        encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > MaxBytes)
            throw new MismatchException($"a text of {bytes.Length} bytes is beyond the limit of {MaxBytes}");
        try
        {
            return Strict.GetString(bytes);
        }
        catch (DecoderFallbackException e)
        {
            throw NotIn(Strict, e);
        }
    }

    /// <summary>A copy of an encoding that throws for bytes which it does not allow.</summary>
    public static Encoding StrictCopy(Encoding encoding)
    {
        var strict = (Encoding)encoding.Clone();
        strict.DecoderFallback = DecoderFallback.ExceptionFallback;
        return strict;
    }

    public static MismatchException NotIn(Encoding encoding, DecoderFallbackException e) =>
        new($"expected {encoding.WebName} text, and found the bytes {Convert.ToHexString(e.BytesUnknown ?? [])} in it");

    /// <summary>Refuses a line of a text file that is not UTF-8, with the way out.</summary>
    public static void CheckLine(ReadOnlySpan<byte> line)
    {
        if (!System.Text.Unicode.Utf8.IsValid(line))
            throw MismatchException.Expected(
                "UTF-8", Show(line), "Name the file's encoding with the option Encoding, such as \"windows-1252\"");
    }

    public static byte[] Encode(string text)
    {
        try
        {
            return Strict.GetBytes(text);
        }
        catch (EncoderFallbackException e)
        {
            throw new MismatchException(
                $"a string has half a surrogate pair at index {e.Index}, which UTF-8 cannot hold");
        }
    }

    /// <summary>For messages.</summary>
    public static string Show(ReadOnlySpan<byte> bytes) =>
        Encoding.UTF8.GetString(bytes[..Math.Min(bytes.Length, 400)]);

    /// <summary>Without spaces and tabs around it, or the no-break spaces that spreadsheets leave.</summary>
    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text)
    {
        while (text is [(byte)' ' or (byte)'\t', ..] or [0xC2, 0xA0, ..])
            text = text[(text[0] == 0xC2 ? 2 : 1)..];
        while (text is [.., (byte)' ' or (byte)'\t'] or [.., 0xC2, 0xA0])
            text = text[..^(text[^1] == 0xA0 ? 2 : 1)];
        return text;
    }

    public static byte[] ParseBase64(ReadOnlySpan<byte> text) => System.Buffers.Text.Base64.IsValid(text)
        ? Convert.FromBase64String(Encoding.ASCII.GetString(text))
        : throw MismatchException.Expected("bytes in base64", Show(text));
}
