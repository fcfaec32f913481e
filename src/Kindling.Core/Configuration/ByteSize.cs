using System.Globalization;

namespace Kindling.Configuration;

/// <summary>Sizes as Spark writes them: a whole number and a binary unit.</summary>
internal static class ByteSize
{
    private const string Units = "bkmgtp";

    /// <summary>A number without a unit counts MiB, as in Spark's memory settings.</summary>
    public static bool TryParse(string text, out long bytes)
    {
        bytes = 0;
        var digits = 0;
        while (digits < text.Length && char.IsAsciiDigit(text[digits]))
            digits++;
        var unit = text[digits..].ToLowerInvariant();
        var power = unit switch
        {
            [] => 2,
            [var letter] => Units.IndexOf(letter, StringComparison.Ordinal),
            [not 'b' and var letter, 'b'] => Units.IndexOf(letter, StringComparison.Ordinal),
            _ => -1,
        };
        var isNumber = long.TryParse(text[..digits], NumberStyles.None, CultureInfo.InvariantCulture, out var number);
        if (power < 0 || !isNumber)
            return false;
        bytes = number << (10 * power);
        return number <= long.MaxValue >> (10 * power);
    }

    public static string Format(long bytes)
    {
        var power = bytes < 1024 ? 0 : Math.Min((int)(long.Log2(bytes) / 10), Units.Length - 1);
        var unit = power == 0 ? "B" : char.ToUpperInvariant(Units[power]) + "iB";
        return string.Create(CultureInfo.InvariantCulture, $"{bytes / Math.Pow(1024, power):0.#} {unit}");
    }
}
