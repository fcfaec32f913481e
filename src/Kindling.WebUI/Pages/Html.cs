using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text.Unicode;

namespace Kindling.WebUI;

/// <summary>
/// Markup, written as an interpolated string. Only its literal parts and other <see cref="Html"/> count as markup; a
/// string in a hole is always escaped. No conversion from a string exists, so a name cannot become markup by mistake.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Html(int literalLength, int formattedCount)
{
    // Strings of markup and other Html, which is not copied: a page nests a dozen levels deep.
    private readonly List<object> _parts = new(literalLength == 0 ? formattedCount : (formattedCount * 2) + 1);

    public static Html Empty => new(0, 0);

    public static Html Of(Html markup) => markup;

    public static Html Text(string? text) => $"{text}";

    public static Html? If(bool condition, Html markup) => condition ? markup : null;

    public static Html Each<T>(IEnumerable<T> items, Func<T, Html?> markup, string separator = "")
    {
        var all = Empty;
        foreach (var part in items.Select(markup).OfType<Html>())
        {
            all.AppendFormatted(all._parts.Count > 0 ? separator : "");
            all.AppendFormatted(part);
        }

        return all;
    }

    public void AppendLiteral(string markup)
    {
        if (markup.Length > 0)
            _parts.Add(markup);
    }

    public void AppendFormatted(Html? markup)
    {
        if (markup is { _parts.Count: > 0 })
            _parts.Add(markup);
    }

    public void AppendFormatted(string? text) => AppendLiteral(WebUtility.HtmlEncode(text) ?? "");

    public void AppendFormatted(long number) => _parts.Add(number.ToString(CultureInfo.InvariantCulture));

    public void AppendFormatted(double number) => _parts.Add(number.ToString("0.###", CultureInfo.InvariantCulture));

    /// <summary>In UTF-8, as the body of a <see cref="Reply"/>.</summary>
    public List<byte[]> ToChunks()
    {
        var chunks = new List<byte[]>();
        var buffer = new byte[Reply.ChunkBytes];
        var filled = 0;
        Visit(markup =>
        {
            for (var rest = markup.AsSpan(); !rest.IsEmpty;)
            {
                Utf8.FromUtf16(rest, buffer.AsSpan(filled), out var read, out var written);
                rest = rest[read..];
                filled += written;
                if (rest.IsEmpty)
                    return;
                chunks.Add(buffer[..filled]);
                filled = 0;
            }
        });
        chunks.Add(buffer[..filled]);
        return chunks;
    }

    private void Visit(Action<string> write)
    {
        foreach (var part in _parts)
        {
            if (part is Html inner)
                inner.Visit(write);
            else
                write((string)part);
        }
    }
}
