using System.Globalization;
using System.Text;
using Kindling.Formats;

namespace Kindling.Tests.Formats;

public sealed class TextValueTests
{
    [Theory]
    [InlineData("1,234.5", null, "1234.5")]
    [InlineData("1,234,567", null, "1234567")]
    [InlineData("1 234", null, "1234")]
    [InlineData("\u22121e3", null, "-1000")]
    [InlineData("1,234", '.', "1234")]
    [InlineData("1,234", ',', "1.234")]
    [InlineData("1.234", ',', "1234")]
    [InlineData("1,234", null, null)]
    [InlineData("1,5", null, null)]
    [InlineData("1.5", ',', null)]
    [InlineData("12,34.5", '.', null)]
    [InlineData("5%", null, null)]
    public void A_number_is_read_only_where_it_has_one_meaning(string text, char? separator, string? expected)
    {
        var options = new CsvOptions { DecimalSeparator = separator };
        Assert.Equal(expected, Parse<decimal>(text, options)?.ToString(CultureInfo.InvariantCulture));
        Assert.Equal(expected, Parse<double>(text, options)?.ToString(CultureInfo.InvariantCulture));
    }

    [Theory]
    [InlineData("007", 7L)]
    [InlineData("5.0", 5L)]
    [InlineData("5.000", null)]
    [InlineData("5.5", null)]
    [InlineData("1.23457E+11", null)]
    [InlineData("9223372036854775808", null)]
    public void A_whole_number_is_never_rounded_or_guessed(string text, long? expected) =>
        Assert.Equal(expected, Parse<long>(text, new()));

    [Theory]
    [InlineData("2024-02-29", "2024-02-29T00:00:00.000")]
    [InlineData("2024/2/9 1:05 PM", "2024-02-09T13:05:00.000")]
    [InlineData("20240229", "2024-02-29T00:00:00.000")]
    [InlineData("2024-02-29T00:30:00.123456700+09:00", "2024-02-28T15:30:00.1234567Z")]
    [InlineData("2024-02-29 12:00:00,5 UTC", "2024-02-29T12:00:00.500Z")]
    [InlineData("Feb 9, 2024", "2024-02-09T00:00:00.000")]
    [InlineData("9 February 2024 13:05", "2024-02-09T13:05:00.000")]
    [InlineData("2023-02-29", null)]
    [InlineData("13/02/2024", null)]
    [InlineData("24-02-29", null)]
    [InlineData("45351", null)]
    [InlineData("12:30", null)]
    [InlineData("2024-02-29T12:00:00 CET", null)]
    [InlineData("2024-02-29T12:00:00.123456789Z", null)]
    [InlineData("0001-01-01T00:00:00+01:00", null)]
    public void A_date_is_read_only_where_it_has_one_meaning(string text, string? expected) =>
        Assert.Equal(expected, Parse<DateTime>(text, new()) is { } time ? ValueText.Of(time) : null);

    [Theory]
    [InlineData(100.0, "100.0")]
    [InlineData(-0.0, "-0.0")]
    [InlineData(0.001, "0.001")]
    [InlineData(0.00012, "1.2E-4")]
    [InlineData(1e7, "1.0E7")]
    [InlineData(-12345678.9, "-1.23456789E7")]
    [InlineData(1.5e300, "1.5E300")]
    public void A_double_is_written_as_Java_writes_it(double value, string expected) =>
        Assert.Equal(expected, ValueText.Of(value));

    private static T? Parse<T>(string text, CsvOptions options)
        where T : struct
    {
        try
        {
            return Mapper.Of<T>().Parse(Encoding.UTF8.GetBytes(text), options);
        }
        catch (MismatchException)
        {
            return null;
        }
    }
}
