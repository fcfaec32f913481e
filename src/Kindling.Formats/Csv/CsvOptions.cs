namespace Kindling;

/// <summary>How a quote is written inside a quoted CSV cell.</summary>
public enum CsvEscape
{
    /// <summary>After a backslash, as Spark writes it. A backslash inside quotes is doubled.</summary>
    Backslash = 0,

    /// <summary>Doubled, as RFC 4180 and spreadsheets have it.</summary>
    Doubled = 1,
}

/// <summary>How CSV files are read and written.</summary>
public sealed record CsvOptions : TextFormatOptions
{
    /// <summary>Whether each file has a line of column names. Without one, members take the cells in order.</summary>
    public bool Header { get; init; } = true;

    /// <summary>
    /// The ASCII character between cells. By default a comma is written, and a reader finds which of comma, semicolon,
    /// tab and bar a file uses.
    /// </summary>
    public char? Separator
    {
        get;
        init => field = value is null || (char.IsAscii(value.Value) && value is not ('"' or '\\' or '\r' or '\n'))
            ? value
            : throw new ArgumentOutOfRangeException(
                nameof(Separator), value, "It is an ASCII character, but no quote, backslash or line end.");
    }

    /// <summary>By default Spark's backslash is written, and a reader finds which way a file uses.</summary>
    public CsvEscape? Escape { get; init; }

    /// <summary>
    /// For reading: false makes a quote an ordinary character, as in many files of tab-separated values.
    /// </summary>
    public bool Quotes { get; init; } = true;

    /// <summary>For reading: the number of lines at the start of each file that are not part of the table.</summary>
    public int SkipLines
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value, nameof(SkipLines));
            field = value;
        }
    }

    /// <summary>
    /// For reading: whether text loses the spaces around it. By default it does if the header has such spaces.
    /// </summary>
    public bool? Trim { get; init; }

    /// <summary>The unquoted text that stands for null, such as <c>NA</c>. An empty cell is read as null too.</summary>
    public string NullValue
    {
        get;
        init => field = value is not null && !value.Any("\",;|\t\r\n".Contains)
            ? value
            : throw new ArgumentException("The text for null has no quote, separator or line end.", nameof(NullValue));
    } = "";

    /// <summary>
    /// For saving: puts an apostrophe before text that starts with <c>=</c>, <c>+</c>, <c>-</c>, <c>@</c>, a tab or a
    /// line end, so that a spreadsheet does not run it. Quotes are then doubled by default, as spreadsheets expect.
    /// </summary>
    public bool EscapeFormulas { get; init; }
}
