using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;

namespace Kindling.Formats;

/// <summary>Reads numbers as programs and people write them, and refuses those that could mean two things.</summary>
internal static partial class NumberText
{
    private const int MaxLength = 10_000;
    private const string Advice = "Say whether '.' or ',' stands before the fraction with the option DecimalSeparator";

    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    public static bool ParseBoolean(ReadOnlySpan<byte> text)
    {
        text = Utf8Text.Trim(text);
        if (Ascii.EqualsIgnoreCase(text, "true"u8) || Ascii.EqualsIgnoreCase(text, "yes"u8) || text is [(byte)'1'])
            return true;
        return Ascii.EqualsIgnoreCase(text, "false"u8) || Ascii.EqualsIgnoreCase(text, "no"u8) || text is [(byte)'0']
            ? false
            : throw MismatchException.Expected("true or false", Utf8Text.Show(text));
    }

    public static T ParseInteger<T>(ReadOnlySpan<byte> text, TextFormatOptions options)
        where T : struct, IBinaryInteger<T>
    {
        if (text.Length < MaxLength && T.TryParse(text, NumberStyles.Integer, Invariant, out var value))
            return value;

        // 5.0 is five, but 5.000 may be five thousand.
        var plain = Normalize(text, options, typeof(T));
        if (options is CsvOptions { DecimalSeparator: null } && OneGroup().IsMatch(plain))
            throw Refusal(typeof(T), text, Advice);

        // A spreadsheet shows a long number as 1.23457E+11, and the rest of its digits are gone.
        var exact = Numbers.ParseDecimal(plain);
        if (exact is not null && options is CsvOptions && plain.AsSpan().ContainsAny('e', 'E'))
            throw Refusal(typeof(T), text, "A whole number with an exponent may have lost digits; read it as a double");
        return (exact is null ? null : Numbers.ToInteger<T>(exact)) ?? throw Refusal(typeof(T), text);
    }

    public static T ParseFloating<T>(ReadOnlySpan<byte> text, TextFormatOptions options)
        where T : struct, IBinaryFloatingPointIeee754<T>
    {
        if (options.DecimalSeparator != ',' && T.TryParse(text, NumberStyles.Float, Invariant, out var value)
            && T.IsFinite(value))
            return value;
        var plain = Normalize(text, options, typeof(T));
        return plain.ToUpperInvariant() switch
        {
            "NAN" => T.NaN,
            "INF" or "+INF" or "INFINITY" or "+INFINITY" => T.PositiveInfinity,
            "-INF" or "-INFINITY" => T.NegativeInfinity,
            _ => T.TryParse(plain, NumberStyles.Float, Invariant, out value) && T.IsFinite(value)
                ? value
                : throw Refusal(typeof(T), text),
        };
    }

    public static decimal ParseDecimal(ReadOnlySpan<byte> text, TextFormatOptions options)
    {
        // So few digits are never rounded.
        const NumberStyles plain = NumberStyles.Float & ~NumberStyles.AllowExponent;
        return options.DecimalSeparator != ',' && text.Length <= 28
            && decimal.TryParse(text, plain, Invariant, out var value)
            ? value
            : Numbers.ParseDecimal(Normalize(text, options, typeof(decimal))) ?? throw Refusal(typeof(decimal), text);
    }

    // To a point before the fraction, and nothing between the thousands.
    private static string Normalize(ReadOnlySpan<byte> bytes, TextFormatOptions options, Type type)
    {
        if (bytes.Length >= MaxLength)
            throw Refusal(type, bytes);
        var text = Encoding.UTF8.GetString(bytes).Trim().Replace('\u2212', '-');
        var separator = options.DecimalSeparator ?? '.';
        if (Grouped().Match(text) is { Success: true } match && match.Groups["gap"].Value[0] is var gap
            && gap != separator)
        {
            if (options.DecimalSeparator is null && gap == ',' && OneGroup().IsMatch(text))
                throw Refusal(type, bytes, Advice);
            text = match.Groups["whole"].Value.Replace(gap.ToString(), "") + match.Groups["rest"].Value;
        }

        return text.Contains(separator == ',' ? '.' : ',') && text.Any(char.IsAsciiDigit)
            ? throw Refusal(type, bytes, Advice)
            : text.Replace(',', '.');
    }

    private static MismatchException Refusal(Type type, ReadOnlySpan<byte> text, string? advice = null) =>
        MismatchException.Expected($"a number that {type.Name} holds", Utf8Text.Show(text), advice);

    [GeneratedRegex(
        @"^(?<whole>[-+]?[1-9][0-9]{0,2}(?<gap>[,.' \u00A0\u202F\u2019])[0-9]{3}(\k<gap>[0-9]{3})*)" +
        "(?<rest>[.,][0-9]*)?$")]
    private static partial Regex Grouped();

    [GeneratedRegex("^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex OneGroup();
}
