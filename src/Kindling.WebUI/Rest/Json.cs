using System.Globalization;
using System.Text;

namespace Kindling.WebUI;

/// <summary>
/// Writes JSON a field at a time. System.Text.Json is not used, because loading it, and the JIT's work on it, were the
/// largest part of what the event log cost a program of a few seconds.
/// </summary>
/// <param name="forBrowsers">Whether characters that mean something in HTML are escaped too.</param>
internal sealed class Json(bool forBrowsers = false)
{
    // Half a surrogate pair becomes U+FFFD.
    private readonly Encoder _utf8 = Encoding.UTF8.GetEncoder();
    private readonly StringBuilder _text = new();
    private byte[] _bytes = [];
    private bool _followsValue;

    /// <summary>The characters that wait to be written.</summary>
    public int Length => _text.Length;

    public static Reply Reply(Action<Json> write)
    {
        var json = new Json(forBrowsers: true);
        write(json);
        var body = new MemoryStream(json.Length);
        json.MoveTo(body);
        return new(200, "application/json", body.GetBuffer().AsMemory(0, (int)body.Length));
    }

    /// <summary>Writes what it has as UTF-8, and forgets it.</summary>
    public void MoveTo(Stream output)
    {
        foreach (var chunk in _text.GetChunks())
        {
            if (_bytes.Length < Encoding.UTF8.GetMaxByteCount(chunk.Length))
                _bytes = new byte[Encoding.UTF8.GetMaxByteCount(chunk.Length)];
            output.Write(_bytes, 0, _utf8.GetBytes(chunk.Span, _bytes, flush: false));
        }

        _text.Clear();
    }

    public override string ToString() => _text.ToString();

    /// <summary>Begins an object: a field, or without a name a value.</summary>
    public Json Open(string? name = null) => Name(name).Begin('{');

    public Json Close() => End('}');

    /// <summary>Ends a line of JSON lines.</summary>
    public void NewLine()
    {
        _text.Append('\n');
        _followsValue = false;
    }

    public Json Name(string? name)
    {
        if (name is not null)
        {
            Quoted(name)._text.Append(':');
            _followsValue = false;
        }

        return this;
    }

    /// <summary>As in Spark, a field without a value is left out.</summary>
    public Json Put(string name, string? value) => value is null ? this : Name(name).Quoted(value);

    public Json Put(string name, long? value) => value is { } number ? Name(name).Whole(number) : this;

    public Json Put(string name, bool value) => Name(name).Raw(value ? "true" : "false");

    /// <summary>A whole number gets its <c>.0</c>, for readers that tell the two types apart.</summary>
    public Json Real(double number) => Raw(number.ToString("0.0###############", CultureInfo.InvariantCulture));

    /// <summary>A time as the REST routes write it.</summary>
    public Json Date(string name, long? time) => time is { } milliseconds
        ? Put(name, DateTimeOffset.FromUnixTimeMilliseconds(milliseconds)
            .ToString("yyyy-MM-dd'T'HH:mm:ss.fff'GMT'", CultureInfo.InvariantCulture))
        : this;

    public Json Array<T>(string? name, IEnumerable<T> items, Action<T> write)
    {
        Name(name).Begin('[');
        foreach (var item in items)
            write(item);
        return End(']');
    }

    public Json Array(string? name, IEnumerable<int> numbers) => Array(name, numbers, number => Whole(number));

    public Json Array(string? name, IEnumerable<string> texts) => Array(name, texts, text => Quoted(text));

    public Json Array(string name, IEnumerable<double> numbers) => Array(name, numbers, number => Real(number));

    public Json Object(string name, IEnumerable<KeyValuePair<string, string>> pairs)
    {
        Open(name);
        foreach (var (key, value) in pairs)
            Put(key, value);
        return Close();
    }

    public Json Zeros(params ReadOnlySpan<string> names) => Each(names, "0");

    public Json EmptyObjects(params ReadOnlySpan<string> names) => Each(names, "{}");

    public Json EmptyArrays(params ReadOnlySpan<string> names) => Each(names, "[]");

    private Json Each(ReadOnlySpan<string> names, string value)
    {
        foreach (var name in names)
            Name(name).Raw(value);
        return this;
    }

    private Json Begin(char bracket)
    {
        Value().Append(bracket);
        _followsValue = false;
        return this;
    }

    private Json End(char bracket)
    {
        _text.Append(bracket);
        _followsValue = true;
        return this;
    }

    /// <summary>Where the next value goes.</summary>
    private StringBuilder Value()
    {
        if (_followsValue)
            _text.Append(',');
        _followsValue = true;
        return _text;
    }

    private Json Raw(string value)
    {
        Value().Append(value);
        return this;
    }

    private Json Whole(long number) => Raw(number == 0 ? "0" : number.ToString(CultureInfo.InvariantCulture));

    private Json Quoted(string text)
    {
        Value().Append('"');
        var written = 0;
        for (var i = 0; i < text.Length; i++)
        {
            // Some readers end a line at U+0085, U+2028 and U+2029.
            if (text[i] is < ' ' or '"' or '\\' or (>= '\u007f' and <= '\u009f') or '\u2028' or '\u2029'
                || (forBrowsers && text[i] is '<' or '>' or '&'))
            {
                _text.Append(text, written, i - written).Append(Escape(text[i]));
                written = i + 1;
            }
        }

        _text.Append(written == 0 ? text : text[written..]).Append('"');
        return this;
    }

    private static string Escape(char character) => character switch
    {
        '"' => "\\\"",
        '\\' => @"\\",
        '\n' => @"\n",
        '\r' => @"\r",
        '\t' => @"\t",
        _ => @"\u" + ((int)character).ToString("X4", CultureInfo.InvariantCulture),
    };
}
