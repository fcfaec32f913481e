using System.Globalization;
using System.Text;
using Kindling.IO;

namespace Kindling.Tests.IO;

public sealed class LineWriterTests
{
    [Fact]
    public void Records_are_written_as_spark_prints_them_whatever_the_culture()
    {
        var comma = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        comma.NumberFormat.NumberDecimalSeparator = ",";
        comma.DateTimeFormat.ShortDatePattern = "dd.MM.yyyy";
        CultureInfo.CurrentCulture = comma;

        Assert.Equal("1.5\n", Line(1.5));
        Assert.Equal("불 🔥\n", Line("불 🔥"));
        Assert.Equal("(a,(1.5,null),c)\n", Line(("a", (1.5m, (string?)null), 'c')));
        Assert.Equal("(1,2,3,4,5,6,7,8)\n", Line((1, 2, 3, 4, 5, 6, 7, 8)));
        Assert.Equal("(k,[0.5,2])\n", Line(("k", new[] { 0.5, 2 })));
        Assert.Equal("Price { Amount = 2.5, Day = 02/29/2024 }\n", Line(new Price(2.5, new(2024, 2, 29))));
        Assert.Equal("{ X = 0.25 }\n", Line(new { X = 0.25f }));
        Assert.Equal("(Some((1.5,[1])),None)\n", Line((new Option<(double, int[])>((1.5, [1])), default(Option<int>))));
        Assert.Equal("\uFFFD\n", Line('\uD83D'));
        Assert.Same(comma, CultureInfo.CurrentCulture);
    }

    [Fact]
    public void A_null_record_and_a_list_that_holds_itself_are_refused()
    {
        var list = new List<object>();
        list.Add(list);
        Assert.Throws<InvalidOperationException>(() => Line(list));
        Assert.Throws<InvalidOperationException>(() => Line<string?>(null));
    }

    private static string Line<T>(T record)
    {
        var file = new MemoryStream();
        var writer = new LineWriter(file);
        writer.WriteLine(record);
        writer.Flush();
        return Encoding.UTF8.GetString(file.ToArray());
    }

    private sealed record Price(double Amount, DateOnly Day);
}
