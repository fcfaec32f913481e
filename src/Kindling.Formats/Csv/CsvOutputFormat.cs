namespace Kindling.Formats;

internal sealed class CsvOutputFormat<T>(string path, Compression codec, bool overwrite, CsvOptions options)
    : RecordOutputFormat<T>("CSV", path, codec, overwrite)
{
    private readonly char _separator = options.Separator ?? (options.DecimalSeparator == ',' ? ';' : ',');

    // A spreadsheet would end the cell at Spark's \" and run what follows.
    private readonly bool _doublesQuotes = options.Escape == CsvEscape.Doubled
        || (options.Escape is null && options.EscapeFormulas);

    public DataType Columns { get; set; } = DataType.Unknown;

    protected override string Extension => ".csv";

    protected override void WriteRecords(IEnumerable<T> records, Stream file)
    {
        using var output = new BufferedStream(file, 64 << 10);
        if (options.Header)
            WriteRow([.. Columns.Names], output);
        foreach (var row in records.Select(Tables.Splitter<T>(Columns)))
            WriteRow(row, output);
    }

    private void WriteRow(object?[] values, Stream output)
    {
        var i = 0;
        try
        {
            for (; i < values.Length; i++)
            {
                output.Write(
                    Utf8Text.Encode(values[i] is { } value ? Quoted(TextOf(value), value is string) : NullText(i)));
                output.WriteByte((byte)(i + 1 < values.Length ? _separator : '\n'));
            }
        }
        catch (MismatchException e) when (e.Passes(Columns.Names[i]))
        {
        }
    }

    // Readers pass over an empty line.
    private string NullText(int column) =>
        options.NullValue.Length > 0 || Columns.Names.Length > 1 ? options.NullValue
        : Columns.Children[column].Kind is not (TypeKind.String or TypeKind.Binary) ? "\"\""
        : throw new MismatchException(
            "a null in a file of one column would be a blank line. Give it a text with the option NullValue");

    private string TextOf(object value)
    {
        var text = ValueText.Of(value);
        if (value is float or double or decimal)
            return text.Replace('.', options.DecimalSeparator ?? '.');
        return options.EscapeFormulas && value is string or byte[]
            && text.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..]
            ? "'" + text
            : text;
    }

    private string Quoted(string text, bool isText)
    {
        var isPlain = text.Length > 0 && text != options.NullValue
            && !char.IsWhiteSpace(text[0]) && !char.IsWhiteSpace(text[^1]) && text[0] is not ('\uFEFF' or '\u001A')
            && !text.AsSpan().ContainsAny([_separator, '"', '\r', '\n'])
            && !(options.EscapeFormulas && isText && text.AsSpan().ContainsAny(",;\t"));
        return isPlain ? text
            : _doublesQuotes ? '"' + text.Replace("\"", "\"\"") + '"'
            : '"' + text.Replace(@"\", @"\\").Replace("\"", "\\\"") + '"';
    }
}
