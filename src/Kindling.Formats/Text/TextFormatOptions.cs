namespace Kindling;

/// <summary>Which comes first in a date such as 01/02/2024.</summary>
public enum DateOrder
{
    /// <summary>It is the first of February.</summary>
    DayFirst = 0,

    /// <summary>It is the second of January.</summary>
    MonthFirst = 1,
}

/// <summary>How CSV and JSON Lines files are read.</summary>
public abstract record TextFormatOptions : FormatOptions
{
    private protected TextFormatOptions()
    {
    }

    /// <summary>
    /// The name of the encoding, such as <c>windows-1252</c>; by default UTF-8. A byte-order mark overrules it. Bytes
    /// that the encoding does not allow make a row bad.
    /// </summary>
    /// <exception cref="ArgumentException">No encoding has that name.</exception>
    public string? Encoding
    {
        get;
        init => field = new TextOptions { Encoding = value }.Encoding;
    }

    /// <summary>
    /// Whether <c>.</c> or <c>,</c> stands before a fraction; the other may then group thousands. By default it is the
    /// point, and a number such as <c>1,234</c> is refused. JSON's own numbers are not affected.
    /// </summary>
    public char? DecimalSeparator
    {
        get;
        init => field = value is null or '.' or ','
            ? value
            : throw new ArgumentOutOfRangeException(nameof(DecimalSeparator), value, "It is a point or a comma.");
    }

    /// <summary>How to read a date that ends in its year. By default such a date is refused.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>A .NET pattern that is tried first for each date that is read, such as <c>dd.MM.yy</c>.</summary>
    public string? DateFormat
    {
        get;
        init
        {
            try
            {
                _ = DateTime.UnixEpoch.ToString(value, System.Globalization.CultureInfo.InvariantCulture);
            }
            catch (FormatException e)
            {
                throw new ArgumentException($"'{value}' is not a pattern for dates.", nameof(DateFormat), e);
            }

            // .NET would take a missing year from the clock.
            field = value is null || value.Length == 1 || value.Contains('y')
                ? value
                : throw new ArgumentException(
                    $"The pattern '{value}' has no year; that is spelled yyyy.", nameof(DateFormat));
        }
    }

    /// <summary>If set, a bad row is skipped and counted here. By default it fails the job.</summary>
    public LongAccumulator? SkipBadRows { get; init; }

    /// <summary>
    /// The length in bytes beyond which a record fails the job: 128 MiB by default, a billion at most.
    /// </summary>
    public int MaxRecordBytes
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value, nameof(MaxRecordBytes));
            ArgumentOutOfRangeException.ThrowIfGreaterThan(value, TextOptions.MaxStringBytes, nameof(MaxRecordBytes));
            field = value;
        }
    } = TextOptions.DefaultMaxLineBytes;

    internal TextOptions ForText => new() { Encoding = Encoding, MaxLineBytes = MaxRecordBytes };

    /// <summary>Counts a bad row and warns of a file's first, or else throws.</summary>
    internal void Reject(Func<string> problem, FileSplit split, TaskContext task, ref bool warned)
    {
        if (SkipBadRows is null)
            throw new InvalidDataException($"{problem()} To skip and count bad rows, set the option SkipBadRows.");
        SkipBadRows.Add(1);
        if (!warned)
            split.Warn(task, "rows", $"has bad rows, which are skipped. {problem()}");
        warned = true;
    }
}
