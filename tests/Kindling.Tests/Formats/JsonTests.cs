using System.Numerics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Kindling.Tests.Formats;

public sealed class JsonTests : FormatContract
{
    private const string Ash = """{"name":"Ash","age":30}""";

    [Theory]
    [InlineData("json-none", 1)]
    [InlineData("json-none", 200)]
    [InlineData("json-gzip", 5)]
    public void Sparks_files_are_read(string name, int splits) =>
        AssertRows(FromSpark("nested.expected.jsonl"), Sc.JsonFile<Nested>(FromSpark(name), splits).Collect());

    [Fact]
    public void A_sample_in_JSON_has_the_values_of_its_Avro_twin() => AssertRows(
        Repository.Shared("samples/avro/weather.avro.expected.jsonl"),
        Sc.JsonFile(Repository.Shared("samples/avro/weather.json"), 9).Collect());

    [Fact]
    public void Sparks_files_are_written_byte_for_byte()
    {
        var (theirs, ours) = (FromSpark("json-none"), NewPath());
        Sc.JsonFile<Nested>(theirs, 1).SaveAsJsonFile(ours);
        Assert.Equal(Parts(theirs).Select(File.ReadAllText), Parts(ours).Select(File.ReadAllText));
    }

    [Fact]
    public void Nested_and_recursive_records_survive()
    {
        AssertRoundTrip(Deep.Random(300));
        AssertRoundTrip([new Tree(1, [new(2, [new(3, [])]), new(4, [])])]);
        AssertRoundTrip([new FormatContract.Evolved(null, null, 0)]);
    }

    [Fact]
    public void A_row_keeps_whole_numbers_exact_and_gives_null_for_what_was_left_out()
    {
        var row =
            Sc.JsonFile(Write("""{"a":9007199254740993,"b":100000000000000000000,"c":1.5,"d":[{"e":true}]}""")).First();
        Assert.Equal(
            new Row(("a", 9007199254740993), ("b", BigInteger.Pow(10, 20)), ("c", 1.5),
                ("d", new List<object?> { new Row(("e", true)) })), row);
        Assert.Null(row["other"]);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-32")]
    public void Marks_line_ends_blank_lines_and_arrays_of_objects_change_nothing(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        var path = Write([.. encoding.Preamble, .. encoding.GetBytes($"{Ash}\r\n\r\n  \n[{Ash}, {Ash}]\r {Ash} ")]);
        Assert.Equal(Enumerable.Repeat(new Person("Ash", 30), 4), Sc.JsonFile<Person>(path, 9).Collect());
    }

    [Theory]
    [InlineData("""{"name":"é","age":"x"}""", "column 19", "'Age'")]
    [InlineData("""{"name":"é","age":1""", "column 20", "whole JSON value")]
    [InlineData("""{"name":"é","age":1} 2""", "column 22", "whole JSON value")]
    [InlineData("""{"name":"\ud800","age":1}""", "column 9", "surrogate")]
    [InlineData("""{"name":{},"age":1}""", "'Name'", "struct")]
    [InlineData("""{"other":1}""", "column 11", "'Name'")]
    [InlineData("null", "column 1", "an object")]
    public void A_bad_line_is_placed_in_any_split_or_skipped_and_counted(string line, string place, string problem)
    {
        var path = Write($"{Ash}\n\n{Ash}\r\n{line}\n{Ash}\n");
        Assert.All([1, 3, 40], splits => AssertFails(
            () => Sc.JsonFile<Person>(path, splits).Count(), path, "Line 4,", place, problem, "SkipBadRows"));
        var bad = Sc.LongAccumulator("bad");
        Assert.Equal((3, 1), (Sc.JsonFile<Person>(path, options: new() { SkipBadRows = bad }).Count(), bad.Value));
        Assert.Contains("Line 4", Assert.Single(Log.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Pythons_bare_NaN_and_Infinity_are_numbers()
    {
        var path = Write("""{"name": "\" NaN", "age": NaN, "all": [-Infinity, 111]}""");
        Assert.Equal("[\" NaN,NaN,[-Infinity,111]]", Sc.JsonFile(path).First().ToString());
        AssertFails(() => Sc.JsonFile<Person>(path).Count(), "'Age'", "NaN");
        AssertFails(() => Sc.JsonFile<JsonElement>(path).Count(), "NaN");
    }

    [Fact]
    public void An_indented_document_is_named_as_such() =>
        AssertFails(() => Sc.JsonFile<Person>(Write($"[\n  {Ash}\n]")).Count(), "indented document");

    [Fact]
    public void A_trailing_comma_is_named_without_advice_that_cannot_be_followed()
    {
        var error = Assert.Throws<SparkException>(() => Sc.JsonFile(Write("""{"a":1,}""")).Count());
        Assert.Contains("trailing comma", error.Message);
        Assert.DoesNotContain("reader options", error.Message);
    }

    [Fact]
    public void Another_encoding_takes_the_option_that_the_error_names()
    {
        var path = Write(Encoding.Latin1.GetBytes("""{"name":"Zoë","age":1}"""));
        AssertFails(() => Sc.JsonFile<Person>(path).Count(), "Line 1", "option Encoding");
        Assert.Equal("Zoë", Sc.JsonFile<Person>(path, options: new() { Encoding = "windows-1252" }).First().Name);
    }

    [Fact]
    public void Limits_and_numbers_out_of_range_are_errors()
    {
        AssertFails(() => Sc.JsonFile<object>(Write(new string('[', 100_000))).Count(), "depth of 100");
        AssertFails(() => Sc.JsonFile(Write(Ash), options: new() { MaxRecordBytes = 10 }).Count(), "MaxRecordBytes");
        AssertFails(() => Sc.JsonFile<double>(Write("1e999")).Count(), "1e999");
        AssertFails(() => Sc.JsonFile<decimal>(Write("0.12345678901234567890123456789012")).Count(), "Decimal");
    }

    [Fact]
    public void Converters_and_Json_types_are_left_to_the_serializer()
    {
        const string line = """{"Day":"Friday","Extra":{"a":[1]},"Node":[2],"Version":"1.2"}""";
        var read = Sc.JsonFile<Special>(Write(line), 1);
        var path = NewPath();
        read.SaveAsJsonFile(path);
        Assert.Equal([line], File.ReadAllLines(Parts(path)[0]));

        var options = new JsonOptions
        {
            Serializer = new()
            {
                PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseUpper,
                WriteIndented = true
            }
        };
        path = Saved([new Person("Ash", 1)], (rdd, path) => rdd.SaveAsJsonFile(path, options: options));
        Assert.Equal(["""{"NAME":"Ash","AGE":1}"""], File.ReadAllLines(Parts(path)[0]));
        Assert.Equal(new("Ash", 1), Sc.JsonFile<Person>(path, options: options).First());
    }

    protected override void Save<T>(Rdd<T> rdd, string path) => rdd.SaveAsJsonFile(path);

    protected override Rdd<T> Read<T>(string path, int? minPartitions = null) => Sc.JsonFile<T>(path, minPartitions);

    public sealed record Special(
        [property: JsonConverter(typeof(JsonStringEnumConverter))] DayOfWeek Day, JsonElement Extra, JsonNode Node,
        Version Version);
}
