namespace Kindling.Tests.Formats;

public sealed class FolderColumnTests : FormatTest
{
    [Fact]
    public void Sparks_partitioned_folder_gives_its_column_back()
    {
        var (path, expected) = (FromSpark("parquet-partitioned"), FromSpark("flat.expected.jsonl"));
        AssertRows(expected, [.. Sc.ParquetFile<Flat>(path).Collect().OrderBy(row => row.Id)]);
        AssertRows(expected, [.. Sc.ParquetFile(path, 20).Collect().OrderBy(row => row["id"])]);
    }

    [Fact]
    public void A_folder_that_the_path_names_fills_a_member_but_adds_nothing_to_a_row()
    {
        var path = FromSpark("parquet-partitioned/active=true");
        Assert.Equal([true, true], Sc.ParquetFile<Flat>(path).Map(row => row.Active).Collect());
        Assert.DoesNotContain("active", Sc.ParquetFile(path).First().FieldNames);
    }

    [Fact]
    public void Every_format_gives_a_column_the_type_that_all_its_folders_fit()
    {
        var root = NewPath();
        var rdd = Sc.Parallelize([new { Name = "Ash" }], 1);
        foreach (var folder in (string[])["n=1/day=2024-02-29/code=007", "n=3000000000/day=2024-03-01/code=a%2Fb%3D"])
        {
            rdd.SaveAsCsvFile($"{root}/csv/{folder}");
            rdd.SaveAsJsonFile($"{root}/json/{folder}");
            rdd.SaveAsAvroFile($"{root}/avro/{folder}");
        }

        Row[] expected =
        [
            new(("Name", "Ash"), ("n", 1L), ("day", new DateOnly(2024, 2, 29)), ("code", "007")),
            new(("Name", "Ash"), ("n", 3_000_000_000L), ("day", new DateOnly(2024, 3, 1)), ("code", "a/b=")),
        ];
        Assert.Equal(expected, Sc.CsvFile($"{root}/csv").Collect());
        Assert.Equal(expected, Sc.JsonFile($"{root}/json").Collect());
        Assert.Equal(expected, Sc.AvroFile($"{root}/avro").Collect());
        Assert.Equal([new("Ash", "007"), new("Ash", "a/b=")], Sc.JsonFile<Coded>($"{root}/json").Collect());
        AssertFails(() => Sc.AvroFile<Numbered>($"{root}/avro").Collect(), "n=3000000000", "Int32", "folder's name");
    }

    public sealed record Coded(string Name, string Code);

    public sealed record Numbered(string Name, int N);
}
