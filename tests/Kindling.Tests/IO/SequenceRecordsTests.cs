using System.Text.Json;
using System.Text.Json.Serialization;
using Kindling.IO;

namespace Kindling.Tests.IO;

public sealed class SequenceRecordsTests
{
    private static readonly JsonSerializerOptions Json =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    public static MatrixTheoryData<Compression, bool> Layouts => new(Enum.GetValues<Compression>(), [false, true]);

    [Fact]
    public void Each_writable_is_read_as_hadoop_wrote_it_and_written_back_byte_for_byte()
    {
        Check<string>("Text");
        Check<int>("IntWritable");
        Check<int>("VIntWritable", WritableConverter.VInt);
        Check<long>("LongWritable");
        Check<long>("VLongWritable", WritableConverter.VLong);
        Check<float>("FloatWritable");
        Check<double>("DoubleWritable");
        Check<bool>("BooleanWritable");
        Check<byte[]>("BytesWritable");
        Check<string[]>("ArrayWritable-of-Text");
        Check<List<string>>("ArrayWritable-of-Text");
        Check<Dictionary<string, double>>("MapWritable");
        Check<IReadOnlyDictionary<string, object>>("MapWritable");
    }

    [Fact]
    public void A_part_that_spark_saved_is_written_back_byte_for_byte()
    {
        var file = File.ReadAllBytes(SparkFiles.PathOf("sequence-spark/part-00000"));
        Assert.Equal(WithoutSync(file), WithoutSync(Write(Read<string, long>(file))));
    }

    [Theory]
    [InlineData("record-snappy")]
    [InlineData("record-deflate")]
    [InlineData("block-gzip")]
    [InlineData("block-bzip2")]
    [InlineData("block-lz4")]
    public void A_compressed_file_has_hadoops_header(string name)
    {
        var file = Hadoops($"sequence/{name}");
        var header = new SequenceReader(new MemoryStream(file), 0, 0).Header;
        var options = new SequenceFileOptions { CompressEachRecord = !header.InBlocks };
        var written = Write(Read<string, long>(file), options, header.Codec!.Kind);
        var syncAt = file.AsSpan().IndexOf(header.Marker.AsSpan(4));
        Assert.Equal(file[..syncAt], written[..syncAt]);
    }

    [Fact]
    public void Values_can_be_read_untyped_or_as_a_wider_type()
    {
        Assert.Equal([(0, null), (1, null)], Read<object, object?>(Hadoops("writables/NullWritable")));
        Assert.Equal(2, Read<int, NullWritable>(Hadoops("writables/NullWritable")).Count);
        Assert.Equal((10L, int.MinValue), Read<long, long?>(Hadoops("writables/VIntWritable"))[^1]);
        Assert.Equal(
            -2.0, ((Dictionary<object, object>)Read<int, object>(Hadoops("writables/MapWritable"))[0].Value)["b"]);
    }

    [Fact]
    public void A_mismatch_names_what_was_expected_and_found()
    {
        Assert.Matches(
            "values.*Expected Int32, and found a org.apache.hadoop.io.LongWritable. Ask for Int64",
            Error(() => Read<string, int>(Hadoops("sequence/none"))));
        Assert.Contains("string[]", Error(() => Read<int, object>(Hadoops("writables/ArrayWritable-of-Text"))));
        Assert.Contains(
            "record at byte 92", Error(() => Read<int, Dictionary<string, int>>(Hadoops("writables/MapWritable"))));
        Assert.Contains(
            "Expected a SequenceFile at byte 0, and found gzip", Error(() => Read<int, int>([0x1F, 0x8B, 8, 0])));
        Assert.Throws<ArgumentException>(() => Write([(1, DateTime.MinValue)]));
        Assert.Throws<InvalidOperationException>(() => Write([(1, (string?)null)]));
    }

    [Fact]
    public void Users_convert_their_own_writables_also_inside_maps_and_arrays()
    {
        var options = new SequenceFileOptions
        {
            Converters = [new PlaceConverter(), WritableConverter.Subclass<string[]>("com.example.TextArray")],
        };
        var place = new Place("불\0🔥", -3);
        var file = Write(
            [(new[] { "a" }, new Dictionary<string, Place[]?> { ["k"] = [place], ["n"] = null })], options);

        var (key, value) = Assert.Single(Read<string[], Dictionary<string, Place[]?>>(file, options: options));
        Assert.Equal(["a"], key);
        Assert.Equal([place], value["k"]!);
        Assert.Null(value["n"]);
        Assert.Matches("com.example.TextArray.*Converters", Error(() => Read<object, object>(file)));
    }

    [Theory, MemberData(nameof(Layouts))]
    public void Any_splits_give_each_record_once(Compression codec, bool eachRecord)
    {
        var random = new Random(1);
        var (count, size) = codec == Compression.BZip2 ? (20, 500) : eachRecord ? (300, 2000) : (1100, 4000);
        var pairs = Enumerable.Range(0, count).Select(i => (i, new string('x', random.Next(size)))).ToList();
        var file = Write(pairs, new() { CompressEachRecord = eachRecord }, codec);

        foreach (var splits in new[] { 1, 2, 37 })
            Assert.True(pairs.SequenceEqual(Read<int, string>(file, file.Length / splits + 1)));
        Assert.Empty(Read<int, string>(Write<int, string>([], new() { CompressEachRecord = eachRecord }, codec), 5));
    }

    [Theory]
    [InlineData("none")]
    [InlineData("block-lz4")]
    public void A_split_may_start_at_any_byte_around_a_marker(string name)
    {
        var file = Hadoops($"sequence/{name}");
        var expected = Read<string, long>(file);
        var marker = file.AsSpan().LastIndexOf(new SequenceReader(new MemoryStream(file), 0, 0).Header.Marker);
        foreach (var at in Enumerable.Range(marker - 2, 25).Concat(Enumerable.Range(70, 70)))
        {
            var (first, second) = (new MemoryStream(file), new MemoryStream(file));
            Assert.True(expected.SequenceEqual(SequenceRecords.Read<string, long>(first, 0, at, new())
                .Concat(SequenceRecords.Read<string, long>(second, at, file.Length, new()))));
        }
    }

    [Theory]
    [InlineData("sequence/none")]
    [InlineData("sequence/record-snappy")]
    [InlineData("sequence/block-deflate")]
    [InlineData("sequence/block-lz4")]
    [InlineData("writables/MapWritable")]
    [InlineData("writables/BytesWritable")]
    public void Mutations_never_crash_the_reader_or_make_it_allocate_much(string name)
    {
        var (file, random) = (Hadoops(name), new Random(2));
        var refused = Enumerable.Range(0, 300)
            .Count(_ => Bytes.IsRefused(() => Read<object, object>(Bytes.Mutate(file, random), 9000)));
        Assert.InRange(refused, 150, 300);
    }

    [Fact]
    public void A_false_length_and_endless_nesting_are_refused()
    {
        var empty = Write<NullWritable, Dictionary<int, object>>([]);
        Assert.Matches("byte 101 claims 2147483647 bytes; the limit",
            Error(() => Read<object, object>([.. empty, 0x7F, 255, 255, 255, 0, 0, 0, 0])));

        byte[] nested = [.. Enumerable.Repeat<byte[]>([0, 0, 0, 0, 1, 0x82, 1, 0x87], 1 << 13).SelectMany(map => map)];
        Assert.Contains("nested", Error(() => Read<object, object>([.. empty, 0, 1, 0, 0, 0, 0, 0, 0, .. nested])));
    }

    private static void Check<T>(string name, WritableConverter? values = null)
    {
        var file = Hadoops($"writables/{name}");
        var pairs = Read<int, T>(file);
        var expected = SparkFiles.Entry($"writables/{name}.seq").GetProperty("values").Deserialize<T[]>(Json);
        Assert.Equal(JsonSerializer.Serialize(expected, Json).Replace("-2.0", "-2"),
            JsonSerializer.Serialize(pairs.Select(pair => pair.Value), Json));

        // Hadoop's keys are IntWritables even where its values are VInts.
        var written = Write(
            pairs.Select(pair => (new Key(pair.Key), pair.Value)),
            new() { Converters = values is null ? [new KeyConverter()] : [new KeyConverter(), values] });
        Assert.Equal(WithoutSync(file), WithoutSync(written));
    }

    private static byte[] WithoutSync(byte[] file)
    {
        var at = file.AsSpan().IndexOf(new SequenceReader(new MemoryStream(file), 0, 0).Header.Marker.AsSpan(4));
        return [.. file[..at], .. file[(at + 16)..]];
    }

    private static byte[] Hadoops(string name) => File.ReadAllBytes(SparkFiles.PathOf($"{name}.seq"));

    private static string Error(Func<object> read) => Assert.Throws<InvalidDataException>(read).Message;

    private static List<(TKey Key, TValue Value)> Read<TKey, TValue>(
        byte[] file, int splitSize = int.MaxValue, SequenceFileOptions? options = null) =>
        Bytes.InSplits(file, splitSize, (stream, start, end) =>
            SequenceRecords.Read<TKey, TValue>(stream, start, end, options ?? new()));

    private static byte[] Write<TKey, TValue>(
        IEnumerable<(TKey, TValue)> pairs, SequenceFileOptions? options = null, Compression codec = Compression.None)
    {
        var file = new MemoryStream();
        SequenceRecords.Write(pairs, file, codec, options ?? new());
        return file.ToArray();
    }

    private sealed record Key(int Number);

    private sealed record Place(string Name, short Floor);

    private sealed class KeyConverter() : WritableConverter<Key>("org.apache.hadoop.io.IntWritable")
    {
        public override Key Read(WritableReader reader) => new(reader.ReadInt32());

        public override void Write(WritableWriter writer, Key value) => writer.WriteInt32(value.Number);
    }

    private sealed class PlaceConverter() : WritableConverter<Place>("com.example.Place")
    {
        public override Place Read(WritableReader reader) => new(reader.ReadUtf(), reader.ReadInt16());

        public override void Write(WritableWriter writer, Place value)
        {
            writer.WriteUtf(value.Name);
            writer.WriteInt16(value.Floor);
        }
    }
}
