using System.Globalization;
using System.Numerics;
using Kindling.IO;

namespace Kindling.Formats;

/// <summary>Spells plain values as Spark does in CSV and JSON.</summary>
internal static class ValueText
{
    private const int CharsShown = 100;
    private const string TimeFormat = "HH:mm:ss.fffffff";

    /// <summary>The text of a scalar.</summary>
    public static string Of(object value) => value switch
    {
        string text => text,
        bool truth => truth ? "true" : "false",
        double number => Floating(number),
        float number => Floating(number),
        byte[] bytes => Convert.ToBase64String(bytes),
        DateOnly date => date.ToString("O", CultureInfo.InvariantCulture),
        TimeOnly time => Clock(time, TimeFormat),
        DateTime { Kind: DateTimeKind.Unspecified } time => Clock(time, "yyyy-MM-ddT" + TimeFormat),
        DateTime time => Clock(time.ToUniversalTime(), "yyyy-MM-ddT" + TimeFormat) + "Z",
        DateTimeOffset time =>
            Of(time.DateTime) + (time.Offset == default ? "Z" : time.ToString("zzz", CultureInfo.InvariantCulture)),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    /// <summary>The text of any plain value, for people.</summary>
    public static string Show(object? value) => value switch
    {
        null => "null",
        IReadOnlyCollection<object?> items => $"[{string.Join(',', items.Select(Show))}]",
        Dictionary<object, object?> map =>
            $"{{{string.Join(',', map.Select(entry => $"{Show(entry.Key)}:{Show(entry.Value)}"))}}}",
        _ => Of(value),
    };

    /// <summary>What a value is, short enough for a message.</summary>
    public static string Describe(object? value) => value switch
    {
        null => "null",
        string text =>
            $"the text \"{(text.Length > CharsShown ? text[..CharsShown] + "…" : text).ReplaceLineEndings("\\n")}\"",
        Row row => $"a struct of {FieldMatch.List(row.Names)}",
        byte[] bytes => $"{bytes.Length} bytes",
        IReadOnlyCollection<object?> items => $"a list of {items.Count}",
        Dictionary<object, object?> => "a map",
        BigInteger number when number.GetBitLength() > 3 * CharsShown => $"an integer of {number.GetBitLength()} bits",
        IFormattable or bool => $"the {TypeNames.Of(value.GetType())} {Of(value)}",
        _ => $"a {TypeNames.Of(value.GetType())}",
    };

    // Milliseconds as in Spark, and further digits only where there are any.
    private static string Clock(IFormattable time, string format)
    {
        var text = time.ToString(format, CultureInfo.InvariantCulture);
        return text.EndsWith("0000", StringComparison.Ordinal) ? text[..^4] : text[^1] == '0' ? text[..^1] : text;
    }

    // Java's notation: always a point, and an exponent outside 0.001 to 10 million.
    private static string Floating<T>(T number)
        where T : IBinaryFloatingPointIeee754<T>
    {
        var text = number.ToString(null, CultureInfo.InvariantCulture);
        if (!T.IsFinite(number))
            return text;
        if (double.CreateTruncating(T.Abs(number)) is 0 or (>= 1e-3 and < 1e7))
            return text.Contains('.') ? text : text + ".0";

        var parts = text.TrimStart('-').Split('E');
        var all = parts[0].Replace(".", "");
        var point = parts[0].IndexOf('.') is >= 0 and var index ? index : all.Length;
        var exponent = point - 1 - all.AsSpan().IndexOfAnyExcept('0')
            + (parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0);
        var digits = all.Trim('0').PadRight(2, '0');
        return string.Create(
            CultureInfo.InvariantCulture, $"{(T.IsNegative(number) ? "-" : "")}{digits[0]}.{digits[1..]}E{exponent}");
    }
}
