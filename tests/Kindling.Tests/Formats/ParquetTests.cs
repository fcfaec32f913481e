using System.ComponentModel.DataAnnotations.Schema;
using System.Text.Json;

namespace Kindling.Tests.Formats;

public sealed class ParquetTests : FormatContract
{
    public static TheoryData<string> Samples =>
    [
        "alltypes_dictionary", "alltypes_plain", "alltypes_plain.snappy", "binary", "byte_stream_split.zstd",
        "datapage_v2.snappy", "delta_encoding_optional_column", "hadoop_lz4_compressed", "int32_with_null_pages",
        "int64_decimal", "list_columns", "lz4_raw_compressed", "nested_lists.snappy", "nested_maps.snappy",
        "nullable.impala", "nulls.snappy", "single_nan",
    ];

    [Theory]
    [InlineData("parquet-snappy", 1)]
    [InlineData("parquet-zstd", 5)]
    [InlineData("parquet-gzip", 40)]
    public void Sparks_files_read_as_records_and_as_rows(string name, int splits)
    {
        var expected = FromSpark("nested.expected.jsonl");
        AssertRows(expected, Sc.ParquetFile<Nested>(FromSpark(name), splits).Collect());
        AssertRows(expected, Sc.ParquetFile(FromSpark(name), splits).Collect());
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void Files_of_other_writers_read_as_in_Spark_and_survive_being_saved_as_rows(string name)
    {
        var path = Repository.Shared($"samples/parquet/{name}.parquet");
        AssertRows(path + ".expected.jsonl", Sc.ParquetFile(path, 3).Collect());
        var copy = NewPath();
        Sc.ParquetFile(path).SaveAsParquetFile(copy);
        AssertRows(path + ".expected.jsonl", Sc.ParquetFile(copy).Collect());
    }

    [Fact]
    public void A_decimal_in_a_byte_array_is_read() => Assert.Equal(
        Enumerable.Range(1, 24).Select(i => (decimal)i),
        Sc.ParquetFile<decimal>(Repository.Shared("samples/parquet/byte_array_decimal.parquet")).Collect());

    [Fact]
    public void A_year_beyond_9999_is_an_error_that_costs_no_earlier_row()
    {
        var times = Sc.ParquetFile<DateTime?>(Repository.Shared("samples/parquet/int96_from_spark.parquet"));
        Assert.Equal(new DateTime(9999, 12, 31, 3, 0, 0, DateTimeKind.Utc), times.Take(5)[2]);
        AssertFails(() => times.Collect(), "int96_from_spark.parquet", "Row 6", "'a'", "year 290000");
    }

    [Fact]
    public void Nested_values_with_nulls_at_every_level_survive_and_DuckDB_agrees()
    {
        var records = Deep.Random(3000);
        var path = Saved(records, Save);
        AssertSame(records, Sc.ParquetFile<Deep>(path, 5).Collect());
        AssertSame(records, DuckDb.Query($"select to_json(t) from '{path}/*.parquet' t")
            .Select(json => JsonSerializer.Deserialize<Deep>(json, JsonSerializerOptions.Web)!));
    }

    [Theory]
    [InlineData(Compression.None, "part-00000.parquet")]
    [InlineData(Compression.Snappy, "part-00000.snappy.parquet")]
    [InlineData(Compression.Gzip, "part-00000.gz.parquet")]
    [InlineData(Compression.Zstd, "part-00000.zstd.parquet")]
    [InlineData(Compression.Lz4, "part-00000.lz4raw.parquet")]
    public void DuckDB_sees_no_difference_from_the_file_that_Spark_wrote(Compression codec, string name)
    {
        var theirs = FromSpark("parquet-snappy");
        var ours = Saved(Sc.ParquetFile<Nested>(theirs).Collect(), (rdd, path) => rdd.SaveAsParquetFile(path, codec));
        const string query = "select cast(t as varchar) from (select * exclude seen, epoch_us(seen) from '{0}') t";
        Assert.Equal(
            DuckDb.Query(query.Replace("{0}", $"{theirs}/*.parquet")),
            DuckDb.Query(query.Replace("{0}", $"{ours}/{name}")));
    }

    [Fact]
    public void DuckDB_reads_every_scalar_type()
    {
        var path = Saved(AllScalars.Extremes[..1], Save);
        const string columns = "Tiny, UTiny, UMedium, ULarge, Exact, Date, Time, epoch_us(Instant), Day";
        Assert.Equal(
            "127|255|4294967295|18446744073709551615|99999999999999999999.123456780000000000|" +
            "9999-12-31|23:59:59.999999|1709175600000000|Friday",
            DuckDb.Query($"select concat_ws('|', {columns}) from '{path}/*.parquet'").Single());
    }

    [Fact]
    public void What_DotNet_cannot_hold_is_refused_with_a_way_out()
    {
        var wide = FromDuckDb("1234567890123456789012345678901234.5678::decimal(38,4) as value");
        AssertFails(() => Sc.ParquetFile(wide).Collect(), "1234567890123456789012345678901234.5678", "string");
        Assert.Equal("1234567890123456789012345678901234.5678", Sc.ParquetFile<string>(wide).First());
        Assert.Equal(1e19m, Sc.ParquetFile<decimal>(FromDuckDb("10000000000000000000::decimal(38,18)")).First());

        var fine = FromDuckDb("'1969-12-31 23:59:59.123456789'::timestamp_ns");
        AssertFails(() => Sc.ParquetFile(fine).Collect(), "TruncateNanoseconds");
        var time = Sc.ParquetFile<DateTime>(fine, options: new() { TruncateNanoseconds = true }).First();
        Assert.Equal(
            (DateTime.UnixEpoch.AddSeconds(-1).AddTicks(1_234_567), DateTimeKind.Unspecified), (time, time.Kind));
    }

    [Fact]
    public void Only_the_wanted_columns_are_decoded_inside_structs_too()
    {
        var path = FromDuckDb(
            "'290000-01-01'::date as far, {'far': '290000-01-01'::date, 'city': 'Oslo'} as home, 1 as id");
        AssertFails(() => Sc.ParquetFile(path).Collect(), "'far'");
        Assert.Equal(new(1, null, null, new("Oslo", null)), Sc.ParquetFile<Deep>(path).First());
    }

    [Fact]
    public void A_table_whose_log_is_not_read_gets_a_warning()
    {
        var path = Saved([1, 2], Save);
        Assert.Equal(2, Sc.ParquetFile(path).Count());
        Assert.Empty(Log.Warnings);

        Directory.CreateDirectory(Path.Join(path, "_delta_log"));
        Assert.Equal(2, Sc.ParquetFile(path).Count());
        Assert.Contains("_delta_log, which is not read", Assert.Single(Log.Warnings));
    }

    [Fact]
    public void A_uuid_reads_as_a_guid_or_as_text()
    {
        const string id = "00112233-4455-6677-8899-aabbccddeeff";
        var path = FromDuckDb($"'{id}'::uuid");
        Assert.Equal((new Guid(id), id), (Sc.ParquetFile<Guid>(path).First(), Sc.ParquetFile<string>(path).First()));
    }

    [Fact]
    public void A_decimal_is_never_rounded_on_its_way_into_a_file()
    {
        AssertFails(() => Saved([new { Share = 1m / 3 }], Save), "'Share'", "Decimal(38,18)", "TypeName");
        AssertRoundTrip([new Precise(1m / 3)]);
    }

    [Fact]
    public void Ticks_below_a_microsecond_are_dropped_with_a_warning()
    {
        var path = Saved([DateTime.UnixEpoch.AddTicks(-1)], Save);
        Assert.Equal(DateTime.UnixEpoch.AddTicks(-10), Sc.ParquetFile<DateTime>(path).First());
        Assert.Contains("microseconds", Assert.Single(Log.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_flipped_bit_in_a_page_and_a_cut_or_empty_file_are_errors()
    {
        var bytes = File.ReadAllBytes(
            Parts(Saved(Enumerable.Range(0, 1000), (rdd, path) => rdd.SaveAsParquetFile(path, Compression.None)))[0]);
        AssertFails(() => Sc.ParquetFile(Write(bytes[..^10])).Count(), "data.bin", "cut short");
        AssertFails(() => Sc.ParquetFile(Write([])).Count(), "an empty file");
        bytes[2000] ^= 1;
        AssertFails(() => Sc.ParquetFile(Write(bytes)).Count(), "data.bin", "CRC");
    }

    [Fact]
    public void A_type_or_codec_that_Parquet_lacks_is_refused_at_the_call()
    {
        Assert.Throws<ArgumentException>(() => Sc.Parallelize([new Tree(1, [])]).SaveAsParquetFile(NewPath()));
        Assert.Throws<ArgumentException>(
            () => Sc.Parallelize([new { Type = typeof(int) }]).SaveAsParquetFile(NewPath()));
        Assert.Throws<ArgumentException>(() => Sc.Parallelize([1]).SaveAsParquetFile(NewPath(), Compression.BZip2));
    }

    protected override void Save<T>(Rdd<T> rdd, string path) =>
        rdd.SaveAsParquetFile(path, options: new() { RowGroupBytes = 20_000 });

    protected override Rdd<T> Read<T>(string path, int? minPartitions = null) => Sc.ParquetFile<T>(path, minPartitions);

    private string FromDuckDb(string columns)
    {
        var path = NewPath("duck.parquet");
        DuckDb.Query($"copy (select {columns}) to '{path}'");
        return path;
    }

    public sealed record Precise([property: Column(TypeName = "decimal(38,28)")] decimal Share);
}
