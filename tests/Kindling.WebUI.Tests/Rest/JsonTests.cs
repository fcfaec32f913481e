using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Kindling.WebUI.Tests;

public class JsonTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Any_text_is_read_back_from_one_line_of_valid_utf8(bool forBrowsers)
    {
        var random = new Random(8);
        const string Awkward = "a \"\\/<>&\n\r\t\0\u007f\u0085\u2028\u2029é€\ud83d\ude00";
        var all = string.Concat(Enumerable.Range(0, char.MaxValue + 1).Select(code => (char)code));
        var texts = Enumerable.Range(0, 500).Select(length => random.GetString(Awkward, length % 70)).Append(all);
        foreach (var text in texts)
        {
            using var bytes = new MemoryStream();
            new Json(forBrowsers).Open().Put(text, text).Close().MoveTo(bytes);
            var line = new UTF8Encoding(false, throwOnInvalidBytes: true).GetString(bytes.ToArray());
            using var read = JsonDocument.Parse(line);
            var field = Assert.Single(read.RootElement.EnumerateObject());
            var expected = Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text));
            Assert.Equal((expected, expected), (field.Name, field.Value.GetString()));
            Assert.Equal(line, line.ReplaceLineEndings("|"));
            Assert.Equal(!forBrowsers && text.AsSpan().ContainsAny("<>&"), line.AsSpan().ContainsAny("<>&"));
        }
    }

    [Fact]
    public void Values_nest_and_numbers_ignore_the_culture()
    {
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (culture.NumberFormat.NegativeSign, culture.NumberFormat.NumberDecimalSeparator) = ("−", ",");
        CultureInfo.CurrentCulture = culture;
        var json = new Json();
        json.Open().Put("least", long.MinValue).Put("none", (string?)null).Put("yes", true).Zeros("a", "b")
            .Array("rows", [1, -2], (int n) => json.Open().Array("n", [n, n]).EmptyArrays("e").Close())
            .Array("reals", [1, -0.25]).Open("inner").EmptyObjects("o").Close().Close().NewLine();
        json.Open().Close();
        Assert.Equal(
            """{"least":-9223372036854775808,"yes":true,"a":0,"b":0,"rows":[{"n":[1,1],"e":[]},{"n":[-2,-2],"e":[]}],"""
            + "\"reals\":[1.0,-0.25],\"inner\":{\"o\":{}}}\n{}",
            json.ToString());
    }
}
