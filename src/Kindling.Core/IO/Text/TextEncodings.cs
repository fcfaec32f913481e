using System.Globalization;
using System.Text;

namespace Kindling.IO;

/// <summary>Chooses a file's encoding. Those it returns decode bad bytes as U+FFFD, as Spark does.</summary>
internal static class TextEncodings
{
    /// <summary>How much of a file's start <see cref="Detect"/> and <see cref="Suspect"/> want to see.</summary>
    public const int HeadBytes = 64;

    private const int Utf8 = 65001, Utf16 = 1200, Utf16BigEndian = 1201, Utf32 = 12000, Utf32BigEndian = 12001;

    /// <summary>The encoding of a name, in .NET's spelling or as Java's <c>cp949</c>; UTF-8 for null.</summary>
    public static Encoding Named(string? name) => name is null ? Encoding.UTF8 : Find(name.Trim().ToLowerInvariant())
        ?? throw new ArgumentException(
            $"There is no encoding named '{name}'. Examples are utf-8, utf-16le, windows-1252, cp949 and shift_jis.");

    /// <summary>The encoding that a byte-order mark declares, or else the named one.</summary>
    public static Encoding Detect(ReadOnlySpan<byte> head, string? name, out int markLength)
    {
        (var codePage, markLength) = head switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (Utf8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Utf32, 4),
            [0, 0, 0xFE, 0xFF, ..] => (Utf32BigEndian, 4),
            [0xFF, 0xFE, ..] => (Utf16, 2),
            [0xFE, 0xFF, ..] => (Utf16BigEndian, 2),
            _ => (0, 0),
        };
        return markLength > 0 ? OfCodePage(codePage) : Named(name);
    }

    /// <summary>Why a file without a mark or a named encoding is probably not UTF-8 text, or null.</summary>
    public static string? Suspect(ReadOnlySpan<byte> head)
    {
        if (Signatures.Recognize(head) is { } format)
            return $"at byte 0 it looks like {format}";
        var zero = head.IndexOf((byte)0);
        return zero < 0 ? null : $"it has a zero at byte {zero}, as UTF-16 without a byte-order mark has. " +
            "If it is that, set TextOptions.Encoding to \"utf-16le\" or \"utf-16be\"";
    }

    public static bool IsUtf8(Encoding encoding) => encoding.CodePage == Utf8;

    /// <summary>The bytes of the smallest piece of a character; characters start at multiples of it.</summary>
    public static int UnitBytes(Encoding encoding) => encoding.CodePage switch
    {
        Utf16 or Utf16BigEndian => 2,
        Utf32 or Utf32BigEndian => 4,
        _ => 1,
    };

    /// <summary>
    /// Whether the bytes of a record's end can never be part of another character, or depend on a state.
    /// </summary>
    public static bool CanCutBytes(Encoding encoding, string? delimiter) =>
        IsUtf8(encoding) || UnitBytes(encoding) > 1 || encoding.IsSingleByte

        // The second byte of an East Asian character can look like a letter or a bar, but not like CR or LF.
        || (delimiter is null && encoding.CodePage is 932 or 936 or 949 or 950 or 20932 or 51932 or 51949 or 54936);

    private static Encoding? Find(string name)
    {
        try
        {
            var number = name.StartsWith("cp", StringComparison.Ordinal)
                || name.StartsWith("ms", StringComparison.Ordinal)
                ? name[2..]
                : name.Replace("windows-", "", StringComparison.Ordinal);
            if (int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out var codePage) && codePage > 0)
                return OfCodePage(codePage);
            name = name is "utf8" ? "utf-8" : name is "latin-1" ? "latin1" : name;
            return OfCodePage(
                (CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name)).CodePage);
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    // The provider is asked directly, because registering it would change the whole process.
    private static Encoding OfCodePage(int codePage)
    {
        if (codePage == Utf8)
            return Encoding.UTF8;
        var replace = new DecoderReplacementFallback("\uFFFD");
        return CodePagesEncodingProvider.Instance.GetEncoding(codePage, EncoderFallback.ExceptionFallback, replace)
            ?? Encoding.GetEncoding(codePage, EncoderFallback.ExceptionFallback, replace);
    }
}
