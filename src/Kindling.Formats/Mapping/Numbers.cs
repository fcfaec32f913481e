using System.Globalization;
using System.Numerics;

namespace Kindling.Formats;

/// <summary>Exact conversions between numbers. Each gives null where the target would hold another number.</summary>
internal static class Numbers
{
    public static T? ToInteger<T>(object value)
        where T : struct, IBinaryInteger<T> => value switch
        {
            int number => Narrow<long, T>(number),
            long number => Narrow<long, T>(number),
            _ => Whole(value) is { } whole ? Narrow<BigInteger, T>(whole) : null,
        };

    public static T? ToFloating<T>(object value)
        where T : struct, IBinaryFloatingPointIeee754<T>
    {
        if (value is double or float)
        {
            var wide = Convert.ToDouble(value, CultureInfo.InvariantCulture);
            var narrow = T.CreateTruncating(wide);
            return double.CreateTruncating(narrow).Equals(wide) ? narrow : null;
        }

        // A decimal fraction fits if the nearest binary one is written with the same digits.
        if (value is decimal fraction)
        {
            var nearest = T.Parse(fraction.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
            return ParseDecimal(nearest.ToString(null, CultureInfo.InvariantCulture)) == fraction ? nearest : null;
        }

        return Whole(value) is { } whole && T.CreateSaturating(whole) is var rounded
            && T.IsFinite(rounded) && BigInteger.CreateChecked(rounded) == whole ? rounded : null;
    }

    public static decimal? ToDecimal(object value) =>
        value is double or float || Whole(value) is not null ? ParseDecimal(ValueText.Of(value)) : null;

    /// <summary>Parses invariant text, unless the decimal type would round it.</summary>
    public static decimal? ParseDecimal(string text) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && Digits(text) == Digits(value.ToString(CultureInfo.InvariantCulture)) ? value : null;

    private static string Digits(string text) =>
        string.Concat(text.Split('e', 'E')[0].Where(char.IsAsciiDigit)).Trim('0');

    private static T? Narrow<TWide, T>(TWide wide)
        where TWide : IBinaryInteger<TWide>
        where T : struct, IBinaryInteger<T> =>
        T.CreateSaturating(wide) is var narrow && TWide.CreateSaturating(narrow) == wide ? narrow : null;

    private static BigInteger? Whole(object value) => value switch
    {
        sbyte or short or int or long or byte or ushort or uint => Convert.ToInt64(value, CultureInfo.InvariantCulture),
        ulong number => number,
        BigInteger number => number,
        decimal number when decimal.IsInteger(number) => new BigInteger(number),
        double number when double.IsInteger(number) => new BigInteger(number),
        float number when float.IsInteger(number) => new BigInteger(number),
        _ => null,
    };
}
