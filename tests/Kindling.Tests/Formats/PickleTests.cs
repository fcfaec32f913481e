using System.Numerics;
using System.Text;
using Kindling.Formats;
using Kindling.Tests.IO;

namespace Kindling.Tests.Formats;

public sealed class PickleTests : FormatTest
{
    [Fact]
    public void PySparks_values_are_read_with_all_their_digits()
    {
        object?[] expected =
        [
            1L, -300L, 1L << 40, BigInteger.One << 70, 1.5, "불꽃 🔥", "", true, null, new byte[] { 0, 255 },
            new object?[] { "a", 1L },
            new List<object?> { 1L, new List<object?> { 2L, 3L } },
            new Dictionary<object, object?> { ["k"] = new List<object?> { 1.0, null } },
            new HashSet<object?> { 7L }, new DateOnly(2024, 2, 29), new DateTime(2024, 2, 29, 12, 30, 45, 123, 456),
            12.340m,
        ];
        var actual = Sc.PickleFile(FromSpark("pickle-values")).Collect();
        Assert.Equal(expected, actual, ValueComparer.Instance);
        Assert.Equal(expected.Select(value => value?.GetType()), actual.Select(value => value?.GetType()));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(50)]
    public void PySparks_pairs_are_read_as_tuples(int splits) => Assert.Equal(
        Enumerable.Range(0, 25).Select(i => ($"k{i % 5}", i)),
        Sc.PickleFile<(string, int)>(FromSpark("pickle-pairs"), splits).Collect());

    [Theory]
    [InlineData("pickle-values")]
    [InlineData("pickle-pairs")]
    public void PySparks_files_are_written_byte_for_byte_but_for_the_sync_marker(string name)
    {
        var (theirs, ours) = (FromSpark(name), NewPath());
        Sc.PickleFile(theirs, 1).SaveAsPickleFile(ours);
        Assert.Equal(Parts(theirs).Select(Unmarked), Parts(ours).Select(Unmarked));

        static string Unmarked(string path) => Convert.ToHexString(File.ReadAllBytes(path)).Remove(2 * 79, 2 * 16);
    }

    [Fact]
    public void Records_survive_in_any_batch_size_and_split()
    {
        AssertSame(
            AllScalars.Extremes,
            Sc.PickleFile<AllScalars>(Saved(AllScalars.Extremes, (rdd, path) => rdd.SaveAsPickleFile(path))).Collect());
        var records = Deep.Random(1500);
        Assert.All([1, 1200], size => AssertSame(
            records,
            Sc.PickleFile<Deep>(Saved(records, (rdd, path) => rdd.SaveAsPickleFile(path, size)), 7).Collect()));
    }

    [Fact]
    public void Python_loads_the_batches()
    {
        object[] records =
        [
            new Person("Zoë", -70_000), (1, 2, 3, ulong.MaxValue), new Dictionary<(int, string),
            int[]> { [(1, "a")] = [] },
            DateTime.UnixEpoch, TimeSpan.FromSeconds(-1.5), new TimeOnly(1, 2, 3, 4), 0.10m,
        ];
        var path = Saved(records, (rdd, path) => rdd.SaveAsPickleFile(path));
        var batch = JavaByteArrays.Read(Sc.SequenceFile<NullWritable, byte[]>(path).First().Value).Single();
        var printed = Bytes.RunOn(
            [.. batch], "python3", "-c", "import pickle, sys; print(ascii(pickle.load(open(sys.argv[1], 'rb'))))");
        Assert.Equal(
            @"[{'Name': 'Zo\xeb', 'Age': -70000}, (1, 2, 3, 18446744073709551615), {(1, 'a'): []}, " +
            "datetime.datetime(1970, 1, 1, 0, 0, tzinfo=datetime.timezone.utc), " +
            "datetime.timedelta(days=-1, seconds=86398, microseconds=500000), datetime.time(1, 2, 3, 4000), " +
            "Decimal('0.10')]",
            Encoding.ASCII.GetString(printed).Trim());
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(5)]
    public void Pythons_plain_data_is_read_in_every_binary_protocol(int protocol)
    {
        var script = $$"""
            import collections as c, datetime as d, pickle, sys, uuid
            u, zone = uuid.UUID(int=255), d.timezone(d.timedelta(hours=-5))
            sys.stdout.buffer.write(pickle.dumps([
                b'\xff', bytearray(b'a'), frozenset([1]), {(1, 2): -2**63},
                c.OrderedDict(a=1), c.defaultdict(list, a=[]),
                c.Counter('aa'), u, u, d.datetime(2024, 1, 2, 3, tzinfo=zone), 1j], {{protocol}}))
            """;
        Assert.Equal(
            "[/w==,YQ==,[1],{[1,2]:-9223372036854775808},{a:1},{a:[]},{a:2},00000000-0000-0000-0000-0000000000ff," +
            "00000000-0000-0000-0000-0000000000ff,2024-01-02T03:00:00.000-05:00,<0; 1>]",
            ValueText.Show(Sc.PickleFile(FileOf(Bytes.RunOn([], "python3", "-c", script))).Collect()));
    }

    [Fact]
    public void A_PySpark_row_fills_a_record_by_name()
    {
        var path = FileOf(Latin1(
            "]cpyspark.sql.types\n_create_row\n" +
            "\u008C\u0003age\u008C\u0004name\u0086K\u0007\u008C\u0003Ash\u0086\u0086Ra."));
        Assert.Equal([new("Ash", 7)], Sc.PickleFile<Person>(path).Collect());
    }

    [Theory]
    [InlineData("]cshop.models\nOrder\n)Ra.", "shop.models.Order")]
    [InlineData("]cshop.models\nOrder\na.", "not data")]
    [InlineData("]\u0094h\0a.", "holds itself")]
    [InlineData("]B\u00FF\u00FF\u00FF\u007Fa.", "2147483647 bytes should follow")]
    [InlineData("]}NNsa.", "key null")]
    [InlineData("]cdecimal\nDecimal\n\u008C\u0003NaN\u0085Ra.", "Decimal('NaN')")]
    public void What_is_not_plain_data_is_refused(string pickle, string problem) =>
        AssertFails(() => Sc.PickleFile(FileOf(Latin1(pickle))).Count(), "part-00000", problem);

    [Fact]
    public void References_that_double_at_each_level_are_refused()
    {
        var pickle = "])\u0094" + string.Concat(Enumerable.Range(0, 60).Select(i => $"h{(char)i}\u0086\u0094")) + "a.";
        AssertFails(() => Sc.PickleFile(FileOf(Latin1(pickle))).Count(), "shared references");
    }

    [Fact]
    public void Java_objects_are_named_as_such() =>
        AssertFails(() => Sc.PickleFile(FromSpark("java-objects")).Count(), "Java-serialised");

    [Fact]
    public void Damaged_pickles_are_read_or_refused()
    {
        var (random, pickle) = (new Random(6), Pickler.Dump([.. Sc.PickleFile(FromSpark("pickle-values")).Collect()]));
        var errors =
            Enumerable.Range(0, 3000).Select(_ => Record.Exception(() => Unpickler.Load(Bytes.Mutate(pickle, random))));
        Assert.All(errors.OfType<Exception>().DefaultIfEmpty(), error => Assert.IsType<MismatchException>(error));
        AssertSurvivesDamage(FromSpark("pickle-values/part-00000"), path => Sc.PickleFile(path));
    }

    private static byte[] Latin1(string text) => Encoding.Latin1.GetBytes(text);

    private string FileOf(byte[] pickle) =>
        Saved([(default(NullWritable), JavaByteArrays.Write([pickle]))], (rdd, path) => rdd.SaveAsSequenceFile(path));
}
