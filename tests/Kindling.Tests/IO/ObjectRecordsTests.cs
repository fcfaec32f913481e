using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Collections.ObjectModel;
using System.Numerics;
using System.Runtime.CompilerServices;
using Kindling.IO;

namespace Kindling.Tests.IO;

public sealed class ObjectRecordsTests
{
    [Flags]
    private enum Fuel { None = 0, Coal = 1, Peat = 2 }

    private enum Renumbered { Wood, Peat, Coal }

    [Fact]
    public void Single_values_come_back_exactly()
    {
        ComeBack(true, false);
        ComeBack(long.MinValue, -1, 0, long.MaxValue);
        ComeBack((ulong.MaxValue, sbyte.MinValue, (nint)(-5), '\uD800', Half.Epsilon, float.NaN));
        ComeBack((Int128.MinValue, UInt128.MaxValue));
        ComeBack("", null, "불 🔥", "lone \uD83D", "\uDD25\uD83D");
        ComeBack(BigInteger.Zero, -BigInteger.Pow(7, 99));
        ComeBack((Guid.NewGuid(), TimeSpan.MinValue, DateOnly.MaxValue, TimeOnly.MaxValue, new Complex(1, -2)));
        ComeBack((new Uri("a/b?c", UriKind.Relative), new Version(1, 2, 3)));
        ComeBack<Option<string?>>(default, new(null), new("a"));
        ComeBack<Fuel?>(Fuel.Coal | Fuel.Peat, null, Fuel.None, (Fuel)(-8));
        Assert.Equal(decimal.GetBits(-1.500m), decimal.GetBits(Copy(-1.500m)));
        Assert.Equal(decimal.MaxValue, Copy(decimal.MaxValue));
        Assert.True(double.IsNegative(Copy(-0.0)));
        Assert.Equal(DateTimeKind.Local, Copy(new DateTime(5, DateTimeKind.Local)).Kind);
        var moment = new DateTimeOffset(2024, 2, 29, 1, 2, 3, TimeSpan.FromMinutes(-570));
        Assert.True(moment.EqualsExact(Copy(moment)));
    }

    [Fact]
    public void Records_anonymous_types_and_classes_with_private_fields_come_back()
    {
        ComeBack(new Person("Ada", 36), null);
        ComeBack(new { Name = "a", Inner = new { Pair = Tuple.Create(1, KeyValuePair.Create("k", 2.5)) } });
        var account = Copy(new Savings(7, "x") { Scratch = 9 });
        Assert.Equal("7 x 8 0", account.ToString());
    }

    [Fact]
    public void Collections_come_back_with_their_order_and_comparer()
    {
        int[] items = [3, 1, 2];
        ComeBack(items, [], null);
        ComeBack<byte[]>([1, 2], []);
        ComeBack(new List<int[]> { items });
        ComeBack(new Stack<int>(items));
        ComeBack(new Queue<int>(items));
        ComeBack(new LinkedList<int>(items));
        ComeBack(new SortedSet<int>(items));
        ComeBack(new ConcurrentStack<int>(items));
        ComeBack(ImmutableStack.Create(items));
        ComeBack(items.ToImmutableList());
        ComeBack(new SortedList<string, List<int>> { ["a"] = [1] });
        ComeBack(new[,] { { "a", "b", "c" }, { "d", "e", "f" } });
        Assert.True(Copy(default(ImmutableArray<int>)).IsDefault);
        Assert.Equal(1, Copy(new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase) { ["a"] = 1 })["A"]);
        Assert.True(
            Copy<IReadOnlySet<string>>(new HashSet<string>(["a"], StringComparer.OrdinalIgnoreCase)).Contains("A"));
        Assert.Equal(items, Assert.IsType<int[]>(Copy<IReadOnlyCollection<int>>(new Queue<int>(items))));
    }

    [Fact]
    public void Untyped_values_keep_their_type_if_they_are_plain_data()
    {
        ComeBack<object?>(
            1, 1L, "a", null, 1.5m, new object?[] { (byte)1, new Dictionary<string, object> { ["k"] = 'c' } });
        Assert.Contains("A Person stands where Object is declared", Refusal<object>(new Person("a", 1)));
    }

    [Fact]
    public void What_would_not_come_back_whole_is_refused()
    {
        var cycle = new Node();
        cycle.Next = cycle;

        Assert.Contains("refers back to itself", Refusal(cycle));
        Assert.Contains("In Box<Object>.Value: A Savings stands where", Refusal(new Box<object>(new Savings(1, ""))));
        Assert.Contains("stands where List<Int32>", Refusal<List<int>>(new NamedList()));
        Assert.Contains("not plain data", Refusal(new NamedList()));
        Assert.Contains("not plain data", Refusal(new Box<Func<int>>(() => 1)));
        Assert.Contains("abstract", Refusal(new Box<IComparable>(1)));
        Assert.Contains("inline array", Refusal(new Box<Four>(default)));
        Assert.Contains("comparer", Refusal(new HashSet<int>(EqualityComparer<int>.Create((a, b) => a == b, a => a))));
        Assert.Contains("comparer", Refusal<ISet<Node>>(new SortedSet<Node>()));
        Assert.Contains("comparer", Refusal<IDictionary<int, int>>(ReadOnlyDictionary<int, int>.Empty));
    }

    [Fact]
    public void A_type_may_gain_lose_reorder_and_widen_members()
    {
        var file = Write([new { Gone = new[] { new Person("x", 1) }, Age = 36, Name = "Ada", Fuel = Fuel.Coal }]);

        Assert.Equal(new Person("Ada", 36), Read<Person>(file)[0]);
        Assert.Equal(new Grown { Name = "Ada", Age = 36, Fuel = Renumbered.Coal }, Read<Grown>(file)[0]);
    }

    [Fact]
    public void Another_type_is_an_error_that_names_both()
    {
        var people = Write([new Person("Ada", 36)]);

        Assert.Matches("saved from Person.*byte 38.*Box<Int32>.*other members, such as Name", Error<Box<int>>(people));
        Assert.Contains("Expected String, and found a record", Error<string>(people));
        Assert.Contains("In Person.Age: Expected Int32, and found text", Error<Person>(Write([new { Age = "36" }])));
        Assert.Contains("found null", Error<int>(Write<int?>([null])));
        Assert.Contains("Expected TimeSpan, and found TimeOnly", Error<TimeSpan>(Write([TimeOnly.MinValue])));
        Assert.Contains("3 items in place of 2", Error<(int, int)>(Write([(1, 2, 3)])));
        Assert.Contains("overflow", Error<int>(Write([long.MaxValue])));
        Assert.Contains("found Double", Error<float>(Write([0.1])));
    }

    [Theory]
    [InlineData("java-objects/part-00000", "Java-serialised.*Parquet")]
    [InlineData("pickle-pairs/part-00000", "PickleFile")]
    [InlineData("sequence/none.seq", "found a SequenceFile")]
    [InlineData("text-plain/part-00000", "found an empty file")]
    public void Other_formats_are_named(string name, string message) =>
        Assert.Matches(message, Error<string>(File.ReadAllBytes(SparkFiles.PathOf(name))));

    [Theory]
    [InlineData(Compression.None)]
    [InlineData(Compression.Lz4)]
    [InlineData(Compression.Zstd)]
    public void Any_splits_give_each_record_once(Compression codec)
    {
        var records = Enumerable.Range(0, 3000).Select(i => (i, new string('x', i % 700))).ToList();
        var file = Write(records, codec);
        var block = file.AsSpan().IndexOf(file.AsSpan(10, 16)) + 16;
        block += file.AsSpan(block + 100).IndexOf(file.AsSpan(10, 16)) + 100;

        foreach (var size in new[] { file.Length, file.Length / 50, block - 1, block, block + 1, block + 16 })
            Assert.True(records.SequenceEqual(Read<(int, string)>(file, size)));
        Assert.Empty(Read<int>(Write<int>([], codec), 1));
    }

    [Fact]
    public void Every_cut_and_mutation_is_detected_in_any_splits()
    {
        var random = new Random(1);
        var file = Write(Enumerable.Range(0, 3).Select(_ => new byte[300_000]), Compression.Zstd);
        for (var length = 1; length < file.Length; length++)
            Assert.True(Bytes.IsRefused(() => Read<byte[]>(file[..length], 70)));
        for (var round = 0; round < 150; round++)
        {
            var mutated = Bytes.Mutate(file, random);
            Assert.Equal(!mutated.SequenceEqual(file), Bytes.IsRefused(() => Read<byte[]>(mutated, 70)));
        }

        Assert.Contains("should end at byte", Error<byte[]>([.. file, .. file]));
        Assert.Contains("version 1 at byte 8, and found 2", Error<byte[]>([.. file[..8], 2, .. file[9..]]));
    }

    [Fact]
    public void Mutated_records_under_a_matching_checksum_never_crash_the_reader()
    {
        var random = new Random(2);
        var file = Write([Sample.Create()]);
        var (start, length) = (38 + 36, file.Length - 38 - 36 - 4 - 36);
        var refused = 0;
        for (var round = 0; round < 1500; round++)
        {
            var data = file[start..(start + length)];
            data[random.Next(length)] = (byte)random.Next(256);
            var mutated = new MemoryStream([.. file]) { Position = start };
            Checksums.Write(mutated, data);
            refused += Bytes.IsRefused(() => Read<Sample>(mutated.ToArray())) ? 1 : 0;
        }

        Assert.InRange(refused, 150, 1450);
    }

    [Fact]
    public void A_file_of_version_1_stays_readable_and_is_what_is_written()
    {
        var path = Repository.Fixture("objects/version-1");
        var written = Write([Sample.Create()]);
        var stored = File.ReadAllBytes(path);

        // The marker, and the checksums that cover it, differ from file to file.
        Assert.Equal(stored[74..^36], written[74..^36]);
        Assert.Equal(stored[74..^36], Write(Read<Sample>(stored))[74..^36]);
    }

    private static void ComeBack<T>(params T[] values) => Assert.Equal(values, Read<T>(Write(values)));

    private static T Copy<T>(T value) => Read<T>(Write([value]))[0];

    private static string Refusal<T>(T value) => Assert.Throws<NotSupportedException>(() => Write([value])).Message;

    private static string Error<T>(byte[] file) =>
        Assert.Throws<InvalidDataException>(() => ObjectRecords.Read<T>(new MemoryStream(file)).ToList()).Message;

    private static List<T> Read<T>(byte[] file, int splitSize = int.MaxValue) =>
        Bytes.InSplits(file, splitSize, ObjectRecords.Read<T>);

    private static byte[] Write<T>(IEnumerable<T> records, Compression codec = Compression.None)
    {
        var file = new MemoryStream();
        ObjectRecords.Write(records, file, codec);
        return file.ToArray();
    }

    [InlineArray(4)]
    private struct Four
    {
        private int _item;
    }

    private sealed record Person(string Name, int Age);

    private sealed record Box<T>(T Value);

    private sealed record Grown
    {
        public string Email { get; init; } = "none";

        public string Name { get; init; } = "nobody";

        public long? Age { get; init; }

        public Renumbered Fuel { get; init; }
    }

    private sealed record Sample(
        Person Owner, Fuel Fuel, int? Missing, List<(string, double)> Pairs, Dictionary<string, int[,]> Grids,
        SortedSet<string> Tags, object[] Untyped)
    {
        public static Sample Create() => new(
            new("불\uD800", 36), Fuel.Coal | Fuel.Peat, null, [("a", 1.5)],
            new(StringComparer.OrdinalIgnoreCase) { ["g"] = new[,] { { 1 }, { 2 } } },
            new(["x", "y"], StringComparer.Ordinal),
            [
                true, 1.5f, new byte[] { 1 }, 'c', Half.One, -1.50m, Int128.MinValue, UInt128.One,
                new Guid("00112233-4455-6677-8899-aabbccddeeff"), new DateTime(2024, 2, 29, 0, 0, 0, DateTimeKind.Utc),
                new DateTimeOffset(2024, 2, 29, 0, 0, 0, TimeSpan.FromHours(-9)), TimeSpan.FromDays(-1),
                new DateOnly(2024, 2, 29), new TimeOnly(12, 30), new System.Text.Rune(0x1F525), new BigInteger(-300),
                new Uri("a/b", UriKind.Relative), new Version(1, 2), new HashSet<object> { 1L },
            ]);
    }

    private sealed class Node
    {
        public Node? Next { get; set; }
    }

    private sealed class NamedList : List<int>;

    private class Account(int id)
    {
        private readonly int _number = id;

        public override string ToString() => $"{_number}";
    }

    private sealed class Savings(int id, string owner) : Account(id)
    {
        [NonSerialized]
        public int Scratch;

        private readonly int _number = id + 1;

        public override string ToString() => $"{base.ToString()} {owner} {_number} {Scratch}";
    }
}
