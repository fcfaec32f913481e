using System.Text;

namespace Kindling.Tests.Formats;

public sealed class CsvTests : FormatContract
{
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(400)]
    public void Sparks_files_are_read(int splits) =>
        AssertRows(FromSpark("flat.expected.jsonl"), Sc.CsvFile<Flat>(FromSpark("csv-spark"), splits).Collect());

    [Fact]
    public void A_sample_in_CSV_has_the_values_of_its_Parquet_twin()
    {
        var stem = Repository.Shared("samples/parquet") + "/delta_encoding_optional_column";
        Assert.Equal(
            Sc.ParquetFile(stem + ".parquet").Map(row => row.ToString()).Collect(),
            Sc.CsvFile(stem + "_expect.csv", 9).Map(row => row.ToString()).Collect());
    }

    [Fact]
    public void Sparks_files_are_written_byte_for_byte_from_records_and_from_rows()
    {
        var (theirs, records, rows) = (FromSpark("csv-spark"), NewPath(), NewPath());
        Sc.CsvFile<Flat>(theirs, 1).SaveAsCsvFile(records);
        Sc.CsvFile(theirs, 1).SaveAsCsvFile(rows);
        Assert.All([records, rows], ours => Assert.Equal(
            Parts(theirs).Select(File.ReadAllText), Parts(ours).Select(File.ReadAllText)));
    }

    [Theory]
    [InlineData("name,age\nAsh,30\nElm,4")]
    [InlineData("\uFEFFAGE;Name;;\r\n30;Ash;;\r\n;;;\r\n\r\n4;Elm\r\n")]
    [InlineData("name\tage\rAsh\t 30\rElm\t4.0\r\u001A")]
    [InlineData("People, as of May\n\n\"name\"|\"age\"\n\"Ash\"|\"30\"\nElm|+4\n")]
    [InlineData("Name,,\nname,x,age\nAsh,5\" disk,30\nname,x,age\nElm,,4,\n")]
    [InlineData("name,age,note\nAsh,30,\0\nElm,4,\n")]
    [InlineData("sep=:\nname:age\nAsh:30\nElm:4\n")]
    [InlineData("name, age\n Ash , 30\n \"Elm\" , 4\n")]
    public void What_people_and_spreadsheets_write_is_read_in_any_number_of_splits(string text) =>
        Assert.All([1, 100], splits => Assert.Equal(
            [new("Ash", 30), new("Elm", 4)], Sc.CsvFile<Person>(Write(text), splits).Collect()));

    [Theory]
    [InlineData(""" "say \"hi\", twice" """, "say \"hi\", twice")]
    [InlineData(""" "say ""hi"", twice" """, "say \"hi\", twice")]
    [InlineData(""" "C:\dir\" """, @"C:\dir\")]
    [InlineData(""" "\\server\share" """, @"\\server\share")]
    [InlineData(""" "a\",b" """, "a\",b")]
    [InlineData(""" "5\"" """, "5\"")]
    [InlineData("\"{\"\"a\"\":\"\"\\\"\"\"\"}\"", "{\"a\":\"\\\"\"}")]
    public void The_way_of_escaping_is_found_from_the_file(string cell, string expected) =>
        Assert.All([1, 30], splits => Assert.Equal(
        [new(expected, 1), new("x,y", 2)],
        Sc.CsvFile<Person>(Write($"name,age\n{cell.Trim()},1\n\"x,y\",2\n"), splits).Collect()));

    [Theory]
    [InlineData(CsvEscape.Backslash)]
    [InlineData(CsvEscape.Doubled)]
    public void Random_text_survives_in_any_split(CsvEscape escape)
    {
        var random = new Random(6);
        for (var round = 0; round < 10; round++)
        {
            TwoTexts[] rows = [.. Enumerable.Range(0, 40).Select(_ => new TwoTexts(Text(), Text()))];
            var path = Saved(rows, (rdd, path) => rdd.SaveAsCsvFile(path, options: new() { Escape = escape }));
            Assert.Equal(rows, Sc.CsvFile<TwoTexts>(path, random.Next(1, 60)).Collect());
        }

        string? Text() => random.Next(6) == 0 ? null : new(random.GetItems<char>("a,\"\\\r\n é;", random.Next(7)));
    }

    [Fact]
    public void Records_longer_than_the_buffer_are_read_up_to_the_limit()
    {
        Person[] people =
            [new(string.Concat(Enumerable.Repeat("\"\r\n\\", 60_000)), 1), new(new string('x', 200_000), 2)];
        var path = Saved(people, Save);
        Assert.Equal(people, Sc.CsvFile<Person>(path, 5).Collect());
        AssertFails(
            () => Sc.CsvFile<Person>(path, options: new() { MaxRecordBytes = 100_000 }).Count(), "Line 2",
            "MaxRecordBytes");
    }

    [Theory]
    [InlineData("Oak,old", "column 2, field 'age'", "old")]
    [InlineData("Oak,n/a", "column 2", "NullValue")]
    [InlineData("Oak", "column 2", "expected 2 cells, and found 1")]
    [InlineData("Oak,1,2", "column 3", "expected 2 cells, and found 3")]
    [InlineData("\"Oak\"x,1", "column 1", "text follows the quote")]
    [InlineData("\"Oak,1", "column 1", "never closed")]
    public void A_bad_row_is_placed_in_any_split_or_skipped_and_counted(string row, string place, string problem)
    {
        var path = Write($"name,age\n\"two\r\nlines\",1\n\n{row}\nElm,2\nFir,3\n");
        Assert.All([1, 50], splits => AssertFails(
            () => Sc.CsvFile<Person>(path, splits).Count(), path, $"Line 5, {place}", problem));
        var bad = Sc.LongAccumulator("bad");
        Assert.Equal(
            [1, 2, 3], Sc.CsvFile<Person>(path, 4, new() { SkipBadRows = bad }).Map(person => person.Age).Collect());
        Assert.Equal(1, bad.Value);
    }

    [Fact]
    public void What_is_ambiguous_takes_the_option_that_the_error_names()
    {
        var path = Write("price;day\n1.234,5;01/02/2024\n");
        AssertFails(() => Sc.CsvFile<Sale>(path).Count(), "1.234,5", "DecimalSeparator");
        var options = new CsvOptions { DecimalSeparator = ',' };
        AssertFails(() => Sc.CsvFile<Sale>(path, options: options).Count(), "01/02/2024", "DateOrder");
        Assert.Equal(
            new(1234.5m, new(2024, 2, 1)),
            Sc.CsvFile<Sale>(path, options: options with { DateOrder = DateOrder.DayFirst }).First());
        Assert.Equal(
            new(2024, 1, 2), Sc.CsvFile<Sale>(path, options: options with { DateFormat = "MM/dd/yyyy" }).First().Day);

        AssertFails(
            () => Sc.CsvFile(Write("1,5;2,5\n"), options: new() { Header = false }).Count(), "option Separator");
        AssertFails(() => Sc.CsvFile(Write("Title\na;b\n1;2\n")).Count(), "SkipLines");
        AssertFails(() => Sc.CsvFile<(string, int)>(Write("a,1\nb,2\n")).Count(), "option Header");
        AssertFails(() => Sc.CsvFile<Person>(Write("name,age,AGE\na,1,2\n")).Count(), "both fit");
    }

    [Fact]
    public void Encodings_are_marked_or_named_and_never_guessed()
    {
        const string text = "name,age\nZoë,1\n";
        Assert.Equal(
            "Zoë",
            Sc.CsvFile<Person>(Write([0xFF, 0xFE, .. Encoding.Unicode.GetBytes(text)]), 5).Collect().Single().Name);
        AssertFails(
            () => Sc.CsvFile<Person>(Write(Encoding.Unicode.GetBytes(text))).Count(), "option Encoding", "utf-16le");
        var path = Write(Encoding.Latin1.GetBytes(text));
        AssertFails(() => Sc.CsvFile<Person>(path).Count(), "Line 2, column 1", "option Encoding");
        Assert.Equal(
            "Zoë", Sc.CsvFile<Person>(path, options: new() { Encoding = "windows-1252" }).Collect().Single().Name);
    }

    [Fact]
    public void A_single_column_is_never_silently_taken_for_a_title()
    {
        var path = Write("name\nAsh\n\nSmith; J\n");
        AssertFails(() => Sc.CsvFile(path).Collect(), "SkipLines", "Separator");
        Assert.Equal(2, Sc.CsvFile(path, options: new() { Separator = ',' }).Count());

        var titled = Write("Report\n\nname;age\nAsh;1\n");
        Assert.Equal(1, Sc.CsvFile(titled, options: new() { SkipLines = 1 }).Count());
        Assert.Empty(Log.Warnings);
        Assert.Equal(1, Sc.CsvFile(titled).Count());
        Assert.Contains("taken as a title", Assert.Single(Log.Warnings));
    }

    [Fact]
    public void A_saved_value_is_never_taken_for_a_line_that_names_the_separator()
    {
        var options = new CsvOptions { Header = false };
        var path = Saved(["sep=;", "a"], (rdd, path) => rdd.SaveAsCsvFile(path, options: options));
        Assert.Equal(["sep=;", "a"], Sc.CsvFile<string>(path, options: options).Collect());
    }

    [Fact]
    public void A_first_line_that_names_no_member_points_to_the_options_for_it() =>
        AssertFails(() => Sc.CsvFile<Person>(Write("Ash,1\nElm,2\n")).Collect(), "SkipLines", "Header to false");

    [Fact]
    public void A_missing_column_does_not_hide_the_warning_about_skipped_rows()
    {
        var options = new CsvOptions { SkipBadRows = Sc.LongAccumulator() };
        Assert.Equal(1, Sc.CsvFile<Evolved>(Write("age\n1\nold\n"), options: options).Count());
        Assert.Equal(2, Log.Warnings.Count);
    }

    [Theory]
    [InlineData("FD377A585A000004", "xz data")]
    [InlineData("377ABCAF271C0004", "7-Zip")]
    [InlineData("894C5A4F000D0A1A", "LZO")]
    [InlineData("D0CF11E0A1B11AE1", ".xls")]
    public void A_packed_file_without_a_codec_is_named_as_what_it_is(string head, string name) =>
        AssertFails(() => Sc.CsvFile(Write(Convert.FromHexString(head))).Collect(), name);

    [Fact]
    public void Rows_are_text_under_Sparks_column_names()
    {
        Assert.Equal(
            [new Row(("a0", "1"), ("_c1", null), ("a2", ""))],
            Sc.CsvFile(Write("Report;;\na;;a\n1;;\"\"\n")).Collect());
        Assert.Equal(
            [new Row(("_c0", "\"x"), ("_c1", null))],
            Sc.CsvFile(Write("skip \"this\n\"x\tNA\n"),
                options: new() { Header = false, Quotes = false, SkipLines = 1, NullValue = "NA" }).Collect());
    }

    [Fact]
    public void Options_shape_what_is_written()
    {
        var options =
            new CsvOptions { Header = false, DecimalSeparator = ',', NullValue = "NA", EscapeFormulas = true };
        (string?, double)[] rows = [("=1+1", -1.5), ("a\",@b", 2), (null, 3), ("NA", 4)];
        var path = Saved(rows, (rdd, path) => rdd.SaveAsCsvFile(path, Compression.Gzip, options: options));
        Assert.Equal(
            ["'=1+1;-1,5", "\"a\"\",@b\";2,0", "NA;3,0", "\"NA\";4,0"],
            Sc.TextFile($"{path}/part-00000.csv.gz").Collect());
        Assert.Equal(rows[1..], Sc.CsvFile<(string?, double)>(path, options: options).Collect()[1..]);
    }

    [Fact]
    public void What_a_table_of_text_cannot_hold_is_refused()
    {
        Assert.Throws<ArgumentException>(() => Sc.Parallelize(Deep.Random(1)).SaveAsCsvFile(NewPath()));
        AssertFails(() => Saved(["a", null], Save), "NullValue");
    }

    protected override void Save<T>(Rdd<T> rdd, string path) => rdd.SaveAsCsvFile(path);

    protected override Rdd<T> Read<T>(string path, int? minPartitions = null) => Sc.CsvFile<T>(path, minPartitions);

    public sealed record Sale(decimal Price, DateOnly Day);

    public sealed record TwoTexts(string? First, string? Second);
}
