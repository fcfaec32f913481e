using System.Globalization;
using System.Text;

namespace Kindling.Formats;

/// <summary>
/// Reads dates and times: the year first, a named month, or day and month in the order that an option gives. The
/// machine's culture, zone and clock play no part.
/// </summary>
internal ref struct DateText
{
    private const int MaxLength = 100;

    private static readonly string[] NamedMonths =
    [
        .. from month in (string[])["MMM", "MMMM"]
           from date in (string[])[$"d {month} yyyy", $"d-{month}-yyyy", $"{month} d, yyyy", $"{month} d yyyy"]
           from time in (string[])["", " H:mm", " H:mm:ss", " h:mm tt", " h:mm:ss tt"]
           select date + time,
        "r",
    ];

    private readonly ReadOnlySpan<byte> _all;
    private readonly TextFormatOptions _options;
    private ReadOnlySpan<byte> _rest;

    private DateText(ReadOnlySpan<byte> text, TextFormatOptions options)
    {
        _rest = _all = Utf8Text.Trim(text);
        _options = options;
    }

    /// <summary>In UTC if the text has a zone, and otherwise of no kind.</summary>
    public static DateTime ParseDateTime(ReadOnlySpan<byte> text, TextFormatOptions options)
    {
        var time = new DateText(text, options).Read(out var hasZone);
        return hasZone ? time.UtcDateTime : time.DateTime;
    }

    public static DateTimeOffset ParseOffset(ReadOnlySpan<byte> text, TextFormatOptions options) =>
        new DateText(text, options).Read(out _);

    public static DateOnly ParseDate(ReadOnlySpan<byte> text, TextFormatOptions options) =>
        new DateText(text, options).Read(out _) is { TimeOfDay.Ticks: 0 } midnight
            ? DateOnly.FromDateTime(midnight.DateTime)
            : throw MismatchException.Expected("a date without a time", Utf8Text.Show(text));

    public static TimeOnly ParseTime(ReadOnlySpan<byte> text, TextFormatOptions options)
    {
        var reader = new DateText(text, options);
        return reader.Clock() is { } ticks && reader._rest.IsEmpty
            ? new TimeOnly(ticks)
            : throw MismatchException.Expected("a time of day such as 13:45:00", Utf8Text.Show(text));
    }

    private DateTimeOffset Read(out bool hasZone)
    {
        if (_options.DateFormat is { } format && Exact([format], out hasZone) is { } custom)
            return custom;
        return Numeric(out hasZone) ?? Exact(NamedMonths, out hasZone) ?? throw MismatchException.Expected(
            "a date such as 2024-02-29 or 2024-02-29T13:45:00Z", Utf8Text.Show(_all),
            "For another form, set the option DateFormat");
    }

    private readonly DateTimeOffset? Exact(string[] formats, out bool hasZone)
    {
        const DateTimeStyles styles = DateTimeStyles.AllowInnerWhite;
        var (text, culture) =
            (_all.Length < MaxLength ? Encoding.UTF8.GetString(_all) : "", CultureInfo.InvariantCulture);
        hasZone = DateTime.TryParseExact(
            text, formats, culture, styles | DateTimeStyles.AdjustToUniversal, out var plain)
            && plain.Kind == DateTimeKind.Utc;
        return DateTimeOffset.TryParseExact(
            text, formats, culture, styles | DateTimeStyles.AssumeUniversal, out var time)
            ? time
            : null;
    }

    private DateTimeOffset? Numeric(out bool hasZone)
    {
        hasZone = false;
        if (Date() is not { } date)
            return null;
        var ticks = _rest.IsEmpty ? 0 : Skip('T') || Skip(' ') ? Clock() : null;
        hasZone = !_rest.IsEmpty;
        if (ticks is null || (hasZone ? Zone() : TimeSpan.Zero) is not { } offset || !_rest.IsEmpty)
            return null;
        var local = date.DayNumber * TimeSpan.TicksPerDay + ticks.Value;
        return (ulong)(local - offset.Ticks) <= (ulong)DateTime.MaxValue.Ticks
            ? new DateTimeOffset(local, offset)
            : null;
    }

    private DateOnly? Date()
    {
        var first = Number(8, out var firstDigits);
        if (firstDigits == 8)
            return Valid(first / 10_000, first / 100 % 100, first % 100);
        var separator = _rest.IsEmpty ? ' ' : (char)_rest[0];
        if (firstDigits == 0 || separator is not ('-' or '/' or '.') || !Skip(separator))
            return null;
        var second = Number(2, out _);
        if (!Skip(separator))
            return null;
        var third = Number(4, out var thirdDigits);
        if (firstDigits == 4)
            return Valid(first, second, third);
        return thirdDigits != 4 ? null : _options.DateOrder switch
        {
            DateOrder.DayFirst => Valid(third, second, first),
            DateOrder.MonthFirst => Valid(third, first, second),
            _ => throw MismatchException.Expected(
                "a date that starts with its year", Utf8Text.Show(_all),
                "Say whether the day or the month is first with the option DateOrder"),
        };

        static DateOnly? Valid(int year, int month, int day) =>
            year > 0 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
                ? new(year, month, day)
                : null;
    }

    private long? Clock()
    {
        var hour = Number(2, out var hourDigits);
        var minute = hourDigits > 0 && Skip(':') ? TwoDigits() : -1;
        var hasSeconds = Skip(':');
        var second = hasSeconds ? TwoDigits() : 0;
        var fraction = hasSeconds && (Skip('.') || Skip(',')) ? Fraction() : 0;
        Skip(' ');
        var isAfternoon = Skip("PM"u8);
        if (isAfternoon || Skip("AM"u8))
            hour = hour is >= 1 and <= 12 ? hour % 12 + (isAfternoon ? 12 : 0) : 24;
        return hour < 24 && minute is >= 0 and < 60 && second is >= 0 and < 60
            ? new TimeSpan(hour, minute, second).Ticks + fraction
            : null;
    }

    private int Fraction()
    {
        var ticks = Number(7, out var digits);
        for (; digits < 7; digits++)
            ticks *= 10;
        while (Number(1, out digits) is var finer && digits > 0)
        {
            if (finer > 0 && !_options.TruncateNanoseconds)
                throw Temporal.TooFine();
        }

        return ticks;
    }

    private TimeSpan? Zone()
    {
        Skip(' ');
        if (Skip("Z"u8) || Skip("UTC"u8) || Skip("GMT"u8))
            return TimeSpan.Zero;
        var sign = Skip('+') ? 1 : Skip('-') ? -1 : 0;
        var hours = TwoDigits();
        var minutes = Skip(':') || !_rest.IsEmpty ? TwoDigits() : 0;
        return sign != 0 && hours >= 0 && minutes is >= 0 and < 60 && hours * 60 + minutes <= 14 * 60
            ? sign * new TimeSpan(hours, minutes, 0)
            : null;
    }

    private int TwoDigits() => Number(2, out var digits) is var number && digits == 2 ? number : -1;

    private int Number(int maxDigits, out int digits)
    {
        var number = 0;
        for (digits = 0; digits < Math.Min(maxDigits, _rest.Length) && char.IsAsciiDigit((char)_rest[digits]); digits++)
            number = number * 10 + _rest[digits] - '0';
        _rest = _rest[digits..];
        return number;
    }

    private bool Skip(char mark) => Skip([(byte)mark]);

    private bool Skip(scoped ReadOnlySpan<byte> word)
    {
        var found = _rest.Length >= word.Length && Ascii.EqualsIgnoreCase(_rest[..word.Length], word);
        _rest = _rest[(found ? word.Length : 0)..];
        return found;
    }
}
