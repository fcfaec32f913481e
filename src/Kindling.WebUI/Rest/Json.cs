using System.Globalization;
using System.Text;

namespace Kindling.WebUI;

/// <summary>
/// Writes JSON a field at a time. System.Text.Json is not used, because loading it, and the JIT's work on it, would add$
/// tens of milliseconds to every program that writes an event log.
/// </summary>
/// <param name="forBrowsers">Whether characters that mean something in HTML are escaped too.</param>
internal sealed class Json(bool forBrowsers = false)
{
    // The most that a character, or a pair of surrogates, takes.
    private const int LongestCharacter = 6;

    // What has been written is these chunks, and then the start of the buffer.
    private readonly List<byte[]> _chunks = [];
    private byte[] _bytes = new byte[256];
    private int _length;
    private bool _followsValue;

    /// <summary>Whether enough waits to be worth a write.</summary>
    public bool HasChunk => _chunks.Count > 0;

    public static Reply Reply(Action<Json> write)
    {
        var json = new Json(forBrowsers: true);
        write(json);
        return new(200, "application/json", [.. json._chunks, json._bytes[..json._length]]);
    }

    /// <summary>Writes what it has, and forgets it.</summary>
    public void MoveTo(Stream output)
    {
        foreach (var chunk in _chunks)
            output.Write(chunk);
        output.Write(_bytes, 0, _length);
        _chunks.Clear();
        _length = 0;
    }

    /// <summary>Chunks end between characters.</summary>
    public override string ToString() =>
        string.Concat(_chunks.ConvertAll(Encoding.UTF8.GetString)) + Encoding.UTF8.GetString(_bytes, 0, _length);

    /// <summary>Begins an object: a field, or without a name a value.</summary>
    public Json Open(string? name = null) => Name(name).BeginValue(0).Mark('{', endsValue: false);

    public Json Close() => Mark('}', endsValue: true);

    /// <summary>Ends a line of JSON lines.</summary>
    public void NewLine() => Mark('\n', endsValue: false);

    public Json Name(string? name) => name is null ? this : Quoted(name).Mark(':', endsValue: false);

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
        Name(name).BeginValue(0).Mark('[', endsValue: false);
        foreach (var item in items)
            write(item);
        return Mark(']', endsValue: true);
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

    private void Reserve(int count)
    {
        if (_bytes.Length - _length >= count)
            return;
        if (_length >= WebUI.Reply.ChunkBytes)
        {
            _chunks.Add(_bytes[.._length]);
            _length = 0;
        }

        if (_bytes.Length - _length < count)
            System.Array.Resize(ref _bytes, Math.Max(_bytes.Length * 2, checked(_length + count)));
    }

    private Json Mark(char punctuation, bool endsValue)
    {
        Reserve(1);
        _bytes[_length++] = (byte)punctuation;
        _followsValue = endsValue;
        return this;
    }

    private Json BeginValue(int longest)
    {
        Reserve(longest + 1);
        if (_followsValue)
            _bytes[_length++] = (byte)',';
        _followsValue = true;
        return this;
    }

    private Json Raw(string ascii) => BeginValue(ascii.Length).Copy(ascii);

    private Json Copy(string ascii)
    {
        foreach (var character in ascii)
            _bytes[_length++] = (byte)character;
        return this;
    }

    private Json Whole(long number) => Raw(number == 0 ? "0" : number.ToString(CultureInfo.InvariantCulture));

    private Json Quoted(string text)
    {
        BeginValue(checked((text.Length * LongestCharacter) + 2));
        var (bytes, length) = (_bytes, _length);
        bytes[length++] = (byte)'"';
        for (var i = 0; i < text.Length; i++)
        {
            var character = text[i];
            if (character is >= ' ' and <= '~' and not ('"' or '\\' or '&' or '<' or '>'))
            {
                bytes[length++] = (byte)character;
                continue;
            }

            _length = length;
            i += Unusual(text.AsSpan(i)) - 1;
            length = _length;
        }

        bytes[length] = (byte)'"';
        _length = length + 1;
        return this;
    }

    /// <summary>Writes the first character, or U+FFFD for half a surrogate pair, and returns its length.</summary>
    private int Unusual(ReadOnlySpan<char> text)
    {
        Rune.DecodeFromUtf16(text, out var character, out var length);
        if (Escape(text[0]) is { } escape)
            Copy(escape);
        else
            _length += character.EncodeToUtf8(_bytes.AsSpan(_length));
        return length;
    }

    /// <summary>JSON allows U+0085, U+2028 and U+2029 as they are, but some readers end a line there.</summary>
    private string? Escape(char character) => character switch
    {
        '"' => "\\\"",
        '\\' => @"\\",
        '\n' => @"\n",
        '\r' => @"\r",
        '\t' => @"\t",
        '&' or '<' or '>' when !forBrowsers => null,
        < '\u00a0' or '\u2028' or '\u2029' => @"\u" + ((int)character).ToString("X4", CultureInfo.InvariantCulture),
        _ => null,
    };
}
