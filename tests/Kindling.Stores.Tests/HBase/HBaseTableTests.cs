using static Kindling.Stores.Tests.HBase.TestTable;
using static Kindling.Stores.Tests.Support.RecordStore;

namespace Kindling.Stores.Tests.HBase;

/// <summary>What holds behind a real gateway as on the stand-in.</summary>
public sealed class HBaseTableTests : IDisposable
{
    private readonly TestTable _table = new();
    private readonly SparkContext _sc;

    public HBaseTableTests()
    {
        _sc = _table.Start(("kindling.hbase.write.rows", "7"));
        _table.StandIn.Regions = [[], Key(10), Key(11), Key(25), [0x80], [0xFF, 0]];
    }

    public void Dispose() => _table.Dispose();

    [Theory]
    [InlineData(0, 5)]
    [InlineData(28, 1)]
    [InlineData(50, 4)]
    [InlineData(50, 1000)]
    public void Every_row_comes_back_whole_and_in_order_wherever_a_page_ends(int count, int pageCells)
    {
        _sc.Parallelize(Rows(count), 2).SaveToHBase(_table.Name);

        var read = _table.Start(("kindling.hbase.scan.cells", $"{pageCells}")).HBaseTable(_table.Name).Collect();

        Assert.Equal(Rows(count), read);
        Assert.Equal(0, _table.StandIn.OpenScanners);
    }

    [Fact]
    public void Keys_qualifiers_and_values_are_any_bytes()
    {
        byte[][] keys =
        [
            [0], [0, 0], [.. "*"u8], [.. "a,b/c%"u8], [.. "schema"u8], [0x7F], [0x80], [0xFF], [0xFF, 0],
            [0xFF, 0xFF],
        ];
        HBaseRow[] rows = [.. keys.Select(key => new HBaseRow(key, new HBaseCell([.. "a::"u8, .. key], key, 1)))];
        _sc.Parallelize(rows).SaveToHBase(_table.Name);

        var read = _sc.HBaseTable(_table.Name);

        Assert.Equal(rows, read.Collect());
        Assert.Equal(rows[6..9], _sc.HBaseTable(_table.Name, [0x80], [0xFF, 0xFF]).Collect());
        Assert.Equal(rows.Length, read.Union(read).KeyBy(row => row.Key).ReduceByKey((a, _) => a).Count());
        Assert.Equal(
            ("a", 2, @"\x00 [a::\x00=\x00]"),
            (rows[0].Cells[0].Family, rows[0].Cells[0].Qualifier.Length, $"{rows[0]}"));
    }

    [Theory]
    [InlineData(3, 27)]
    [InlineData(10, 25)]
    [InlineData(12, 13)]
    [InlineData(12, 12)]
    public void A_range_has_its_start_and_not_its_stop(int start, int stop)
    {
        _sc.Parallelize(Rows(30)).SaveToHBase(_table.Name);

        Assert.Equal(Rows(30)[start..stop], _sc.HBaseTable(_table.Name, Key(start), Key(stop)).Collect());
    }

    [Fact]
    public void Columns_and_families_choose_cells_and_rows()
    {
        _sc.Parallelize(Rows(3)).SaveToHBase(_table.Name);

        var read = _sc.HBaseTable(_table.Name, columns: ["a:y", "b"]).Collect();

        Assert.Equal(["row0001 [a:y=]", "row0002 [a:y=, b:=row0002]"], read.Select(row => $"{row}"));
        Assert.Equal([Key(2), null], [read[1]["b:"], read[1]["a:x"]]);
    }

    [Fact]
    public void Only_the_newest_version_is_read_and_the_server_stamps_a_cell_without_a_time()
    {
        _sc.Parallelize([new HBaseRow("k", new HBaseCell("a:x", [1], 1), new HBaseCell("a:x", [2]))])
            .SaveToHBase(_table.Name);

        var cell = Assert.Single(_sc.HBaseTable(_table.Name).First().Cells);

        Assert.Equal((2, true), (cell.Value[0], cell.Timestamp > 1));
    }

    [Fact]
    public void What_does_not_fit_is_refused_by_name()
    {
        var stray = _sc.Parallelize([new HBaseRow("k", new HBaseCell("c:x", []))]);

        Assert.Matches(
            "HBase at .*cannot find the table missing. HTTP 404", Failure(() => _sc.HBaseTable("missing").Count()));
        Assert.Contains("cannot find the table default:missing", Failure(() => stray.SaveToHBase("default:missing")));
        Assert.Contains("no column family 'c', only 'a', 'b'", Failure(() => stray.SaveToHBase(_table.Name)));
        Assert.Contains("no column family 'c'", Failure(() => _sc.HBaseTable(_table.Name, columns: ["c:x"]).Count()));
        Assert.Throws<ArgumentException>(() => _sc.HBaseTable("t/row"));
        Assert.Throws<ArgumentException>(() => _sc.HBaseTable(".."));
        Assert.Throws<ArgumentException>(() => _sc.HBaseTable("t", [2], [1]));
        Assert.Throws<ArgumentException>(() => new HBaseCell("a", []));
        Assert.Throws<ArgumentException>(() => new HBaseRow("", new HBaseCell("a:x", [])));
        Assert.Throws<ArgumentException>(() => new HBaseRow("k"));
    }

    [Fact]
    public void Half_a_surrogate_pair_is_refused_since_replacing_it_would_merge_keys()
    {
        Assert.ThrowsAny<ArgumentException>(() => new HBaseRow("k\uD83D", new HBaseCell("a:x", [])));
        Assert.ThrowsAny<ArgumentException>(() => new HBaseCell("a:\uD83D", []));
    }
}
