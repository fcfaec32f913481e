using Avro.File;
using Avro.Generic;
using Avro.IO;

namespace Kindling.Tests.Formats;

public sealed class AvroTests : FormatContract
{
    [Theory]
    [InlineData("avro-snappy", 1)]
    [InlineData("avro-deflate", 5)]
    [InlineData("avro-zstandard", 300)]
    public void Sparks_files_read_as_records_and_as_rows(string name, int splits)
    {
        var expected = FromSpark("nested.expected.jsonl");
        AssertRows(expected, Sc.AvroFile<Nested>(FromSpark(name), splits).Collect());
        AssertRows(expected, Sc.AvroFile(FromSpark(name), splits).Collect());
    }

    [Theory]
    [InlineData("weather")]
    [InlineData("weather-deflate")]
    [InlineData("weather-snappy")]
    public void The_samples_of_the_Avro_project_read_as_in_Spark_even_a_byte_at_a_time(string name)
    {
        var path = Repository.Shared($"samples/avro/{name}.avro");
        AssertRows(path + ".expected.jsonl", Sc.AvroFile(path, 1000).Collect());
    }

    [Fact]
    public void Records_and_rows_are_saved_with_Sparks_schema_and_the_library_reads_them()
    {
        var (theirs, rows) = (FromSpark("avro-deflate"), NewPath());
        Sc.AvroFile(theirs, 1).SaveAsAvroFile(rows, Compression.Deflate);
        var records = Saved(
            Sc.AvroFile<Nested>(theirs).Take(2), (rdd, path) => rdd.SaveAsAvroFile(path, Compression.Deflate));
        var expected = Load(Parts(theirs)[0]);
        Assert.All([Load(Parts(rows)[0]), Load(Parts(records)[0])], actual =>
        {
            Assert.Equal(expected.Schema, actual.Schema);
            Assert.Equal(expected.Records, actual.Records);
        });

        static (string Schema, GenericRecord[] Records) Load(string path)
        {
            using var reader = DataFileReader<GenericRecord>.OpenReader(path);
            return (reader.GetMetaString("avro.schema"), [.. reader.NextEntries]);
        }
    }

    [Theory]
    [InlineData(Compression.None, "part-00000.avro")]
    [InlineData(Compression.Snappy, "part-00000.snappy.avro")]
    [InlineData(Compression.Deflate, "part-00000.deflate.avro")]
    [InlineData(Compression.Zstd, "part-00000.zstandard.avro")]
    [InlineData(Compression.BZip2, "part-00000.bzip2.avro")]
    public void Nested_values_survive_every_codec_and_damage_is_caught(Compression codec, string name)
    {
        var records = Deep.Random(1500);
        var path = Path.Join(Saved(records, (rdd, path) => rdd.SaveAsAvroFile(path, codec)), name);
        AssertSame(records, Sc.AvroFile<Deep>(path, 4).Collect());
        AssertSurvivesDamage(
            Parts(Saved(records[..20], (rdd, path) => rdd.SaveAsAvroFile(path, codec)))[0], path =>
                Sc.AvroFile(path), 50);
    }

    [Fact]
    public void Unions_enums_and_logical_types_read_as_in_Spark()
    {
        const string schema = """
            {"type":"record","name":"R","fields":[
              {"name":"wide","type":["int","long"]},
              {"name":"either","type":["null","string","boolean"],"default":null},
              {"name":"day","type":{"type":"enum","name":"Day","symbols":["Monday","Friday"]}},
              {"name":"first","type":{"type":"fixed","name":"Money","size":2,
                "logicalType":"decimal","precision":4,"scale":2}},
              {"name":"second","type":"Money"},
              {"name":"third","type":{"type":{"type":"fixed","name":"F","size":1},
                "logicalType":"decimal","precision":2,"scale":1}},
              {"name":"local","type":{"type":"long","logicalType":"local-timestamp-nanos"}},
              {"name":"odd","type":{"type":"int","logicalType":"of-the-future"}},
              {"name":"id","type":{"type":"fixed","name":"Id","size":16,"logicalType":"uuid"}}]}
            """;
        var id = Guid.Parse("00112233-4455-6677-8899-aabbccddeeff");
        var path = Container(
            schema, 1, [0, 6, 4, 1, 2, 0xFF, 0xFF, 1, 0, 15, 0xC8, 1, 8, .. id.ToByteArray(bigEndian: true)]);
        var expected = new Row(
            ("wide", 3L), ("either", new Row(("member0", null), ("member1", true))), ("day", "Friday"),
            ("first", -0.01m),
            ("second", 2.56m), ("third", 1.5m), ("local", DateTime.UnixEpoch.AddTicks(1)), ("odd", 4), ("id", id));
        Assert.Equal(expected, Sc.AvroFile(path).First());
        Assert.Equal(new(true, DayOfWeek.Friday), Sc.AvroFile<Choice>(path).First());
    }

    [Fact]
    public void A_block_that_liblzma_packed_is_read()
    {
        var block = Convert.FromBase64String(
            "/Td6WFoAAATm1rRGAgAhAQwAAACPmEGc4AErAAtdAAEBMTNbwliShgAAAACBUMq04ikiOwABJ6wCAAAAT1sixrHEZ/sCAAAAAARZWg==");
        var path = Container("\"int\"", 300, block, ("avro.codec", "xz"));
        Assert.Equal(600, Sc.AvroFile<int>(path).Sum());
        AssertSurvivesDamage(path, damaged => Sc.AvroFile(damaged));
    }

    [Fact]
    public void A_recursive_schema_reads_to_the_limit_of_nesting()
    {
        const string schema = """
            {"type":"record","name":"T","fields":[{"name":"value","type":"int"},
              {"name":"children","type":{"type":"array","items":"T"}}]}
            """;
        AssertSame([new Tree(1, [new(2, [])])], Sc.AvroFile<Tree>(Container(schema, 1, [2, 2, 4, 0, 0])).Collect());
        AssertFails(
            () => Sc.AvroFile(Container(schema, 1, [.. Enumerable.Repeat((byte)2, 100_000)])).Count(), "limit of 100");
    }

    [Fact]
    public void A_schema_is_read_to_fifteen_optional_records_deep()
    {
        Assert.Equal($"{new string('[', 15)}0{new string(']', 15)}", Sc.AvroFile(Nest(15)).First().ToString());
        AssertFails(() => Sc.AvroFile(Nest(500)).Count(), "depth of 64");

        string Nest(int depth) => Container(Enumerable.Range(0, depth).Aggregate("\"int\"", Wrap), 1, new byte[16]);

        static string Wrap(string inner, int i) =>
            $$"""{"type":"record","name":"R{{i}}","fields":[{"name":"f","type":[{{inner}},"null"]}]}""";
    }

    [Fact]
    public void Lengths_and_counts_beyond_the_data_are_refused()
    {
        byte[] huge = [0xFE, 0xFF, 0xFF, 0x3F];
        AssertFails(
            () => Sc.AvroFile(Container("\"string\"", 1, huge)).Count(), "Record 1 of the block at byte", "claims");
        AssertFails(() => Sc.AvroFile(Container("""{"type":"array","items":"null"}""", 1, huge)).Count(), "limit");
        AssertFails(() => Sc.AvroFile(Container("\"int\"", 1, [2, 2])).Count(), "longer than its 1 records");
    }

    [Fact]
    public void A_type_that_is_not_defined_is_refused()
    {
        var path = Container("""{"type":"lonk"}""", 1, [0]);
        AssertFails(() => Sc.AvroFile(path).Count(), "Its header", "does not define");
    }

    [Fact]
    public void Old_dates_in_the_calendar_of_Spark_2_are_refused()
    {
        const string schema = """{"type":"int","logicalType":"date"}""";
        Assert.Equal(
            new(1970, 1, 2),
            Sc.AvroFile<DateOnly>(Container(schema, 1, [2], ("org.apache.spark.version", "2.4.8"))).First());
        AssertFails(
            () => Sc.AvroFile(Container(schema, 1, [0xFF, 0xFF, 0x3F], ("org.apache.spark.version", "2.4.8"))).Count(),
            "Julian");
    }

    [Fact]
    public void A_name_or_codec_that_Avro_lacks_is_refused_at_the_call()
    {
        Assert.Throws<ArgumentException>(() => Sc.Parallelize([new Row(("a b", 1))]).SaveAsAvroFile(NewPath()));
        Assert.Throws<ArgumentException>(() => Sc.Parallelize([1]).SaveAsAvroFile(NewPath(), Compression.Gzip));
    }

    protected override void Save<T>(Rdd<T> rdd, string path) => rdd.SaveAsAvroFile(path, Compression.None);

    protected override Rdd<T> Read<T>(string path, int? minPartitions = null) => Sc.AvroFile<T>(path, minPartitions);

    private string Container(string schema, int count, byte[] block, (string Key, string Value)? entry = null)
    {
        using var file = new MemoryStream();
        var (output, marker) = (new BinaryEncoder(file), "0123456789abcdef"u8.ToArray());
        output.WriteFixed("Obj\u0001"u8.ToArray());
        output.WriteLong(2);
        Array.ForEach(
            ["avro.schema", schema, entry?.Key ?? "avro.codec", entry?.Value ?? "null", ""], output.WriteString);
        output.WriteFixed(marker);
        output.WriteLong(count);
        output.WriteBytes(block);
        output.WriteFixed(marker);
        return Write(file.ToArray());
    }

    public sealed record Choice(bool Either, DayOfWeek Day);
}
