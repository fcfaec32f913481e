using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.CompilerServices;
using Kindling.Serialization;

namespace Kindling.Tests.Serialization.Records;

public class CodecTests
{
    public static TheoryData<Type> Types =>
    [
        typeof(long), typeof(double?), typeof(Padded), typeof(string), typeof(BigInteger), typeof(object),
        typeof((string, int)), typeof((long, string[])), typeof(((string, byte), (Person, object))),
        typeof((byte, string, long, Small, int?, bool, string, char, int[], Guid)), typeof(ValueTuple<string>),
        typeof(KeyValuePair<string, List<int>>), typeof(Tuple<int, string>), typeof((string, int[])?),
        typeof(byte[]), typeof(Padded[]), typeof(string[][]), typeof(int[][][][]), typeof(object[]), typeof(Person[]),
        typeof(List<(string, double)>), typeof(List<Tagged?>), typeof(ImmutableArray<string>),
        typeof(ImmutableArray<int[]>), typeof(IReadOnlyCollection<long>), typeof(IEnumerable<Person>),
        typeof(IList<string>), typeof(Dictionary<string, int>), typeof(Dictionary<(int, string), List<Person>>),
        typeof(HashSet<string>), typeof(HashSet<Person>), typeof(Plain), typeof(Tagged), typeof(Maybe<Account>),
        typeof(Person), typeof(Employee), typeof(Team), typeof(Account), typeof(Savings), typeof(Figure),
        typeof(Chain), typeof(Branch), typeof(Both<Both<Savings>>), new { Name = "", Scores = new int[1] }.GetType(),
    ];

    [Theory]
    [MemberData(nameof(Types))]
    public void Records_are_read_back_in_any_order(Type type) =>
        Samples.Check(typeof(CodecTests), nameof(CheckRoundTrips), type);

    [Theory]
    [MemberData(nameof(Types))]
    public void A_copy_is_alike_and_shares_nothing_mutable(Type type) =>
        Samples.Check(typeof(CodecTests), nameof(CheckCopies), type);

    [Fact]
    public void Strings_of_every_length_survive_one_odd_character_at_every_place()
    {
        for (var length = 1; length < 70; length++)
        {
            for (var at = 0; at < length; at++)
            {
                foreach (var odd in "\0ÿĀ\uDC00")
                {
                    var text = new string('x', at) + odd + new string('y', length - at - 1);
                    Assert.Equal(text, RoundTrip(text));
                    Assert.InRange(Bytes(text).Length - length * (odd > 'ÿ' ? 2 : 1), 1, 2);
                }
            }
        }
    }

    [Fact]
    public void A_value_without_references_takes_exactly_its_size() =>
        Assert.Equal(Unsafe.SizeOf<(byte, long, int?)>(), Bytes(((byte)1, 2L, (int?)3)).Length);

    [Fact]
    public void A_pair_is_its_key_and_then_its_value()
    {
        Assert.Equal([.. Bytes("key"), .. Bytes(7)], Bytes(("key", 7)));
        Assert.Equal([.. Bytes(7L), .. Bytes<object>("value")], Bytes((7L, (object)"value")));
    }

    [Fact]
    public void Only_types_that_can_never_change_are_immutable()
    {
        Type[] immutable =
        [
            typeof(Padded), typeof(string), typeof((string, int, Plain?)), typeof(Circle), typeof(BigInteger),
            typeof(Both<string>), typeof(ImmutableArray<string>), new { A = 1, B = "" }.GetType(),
        ];
        Type[] others =
        [
            typeof(object), typeof(int[]), typeof(Person), typeof(Tagged), typeof(Node), typeof(Both<Person>),
            typeof(ImmutableArray<int[]>), typeof(IReadOnlyCollection<int>), typeof(Cached), typeof(Ticket),
        ];
        Assert.All(immutable, type => Assert.True(Codec.For(type).IsImmutable));
        Assert.All(others, type => Assert.False(Codec.For(type).IsImmutable));
    }

    [Fact]
    public void An_unsealed_record_is_shared_unless_a_mutable_subclass_hides_in_it()
    {
        var team = new Team(new Person("Ann", 30), Small.None);
        Assert.Same(team, Codec<Team>.Instance.Copy(team));

        var lead = new Employee("Bo", 40, [1]);
        var copy = Codec<Team>.Instance.Copy(team with { Lead = lead });
        Assert.NotSame(lead.Badge, Assert.IsType<Employee>(copy.Lead).Badge);
    }

    [Fact]
    public void Covariant_arrays_keep_their_runtime_type()
    {
        Assert.All(BothWays<object[]>(new[] { "a" }), array => Assert.IsType<string[]>(array));
        Assert.All(BothWays<IEnumerable<object>>(new List<string> { "a" }), list => Assert.IsType<List<string>>(list));
        Assert.All(BothWays((int[])(object)new uint[] { 1 }), array => Assert.Equal(typeof(uint[]), array.GetType()));
    }

    [Fact]
    public void Collections_keep_their_comparer()
    {
        var names = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase) { ["a"] = 1 };
        Assert.All(BothWays(names), copy => Assert.Equal(1, copy["A"]));
        Assert.All(BothWays(new HashSet<string>(["a"], names.Comparer)), copy => Assert.Contains("A", copy));
    }

    [Fact]
    public void Fields_marked_as_not_serialized_arrive_empty() =>
        Assert.All(BothWays(new Cached("kept")), copy => Assert.Equal(("kept", null), (copy.Text, copy.Upper)));

    [Fact]
    public void Types_with_their_own_way_to_travel_take_it_at_any_depth() =>
        Assert.All(BothWays(new Both<Ticket[]>([new(1)], [])), copy => Assert.Equal(2, copy.Left[0].Trips));

    [Fact]
    public void A_constant_that_compares_by_reference_stays_itself() =>
        Assert.All(BothWays(Tuple.Create(1, Colour.Red)), copy => Assert.Same(Colour.Red, copy.Item2));

    [Fact]
    public void A_cycle_through_a_plain_class_is_kept()
    {
        var owner = new Savings(1);
        owner.Extra = new object[] { owner };
        Assert.All(BothWays(owner), copy => Assert.Same(copy, ((object[])copy.Extra!)[0]));
    }

    [Fact]
    public void An_object_that_two_fields_lead_to_stays_one()
    {
        var best = new Account(1);
        var ranking = Tuple.Create(new List<Account> { best }, best);
        Assert.All(BothWays(ranking), copy => Assert.Same(copy.Item1[0], copy.Item2));
    }

    [Fact]
    public void A_very_long_chain_does_not_overflow_the_stack()
    {
        const int Length = 200_000;
        Node? head = null;
        for (var i = 0; i < Length; i++)
            head = new Node { Next = head };
        foreach (var copy in BothWays(head))
        {
            var count = 0;
            for (var node = copy; node is not null; node = node.Next)
                count++;
            Assert.Equal(Length, count);
        }

        Assert.Equal(24L * Length, Codec<Node?>.Instance.HeapSize(head));
    }

    [Fact]
    public void Sharing_at_every_level_does_not_multiply_a_record()
    {
        static Both<Both<Both<Both<T>>>> Sixteen<T>(T leaf) => Twice(Twice(Twice(Twice(leaf))));
        static Both<T> Twice<T>(T leaf) => new(leaf, leaf);
        static T[] Hundred<T>(T leaf) => [.. Enumerable.Repeat(leaf, 100)];

        Assert.InRange(Bytes(Sixteen(Sixteen(Sixteen(Sixteen(Sixteen(new int[1])))))).Length, 1, 100_000);
        Assert.InRange(Bytes(Hundred(Hundred(Hundred(Hundred(new int[1]))))).Length, 1, 100_000);
    }

    [Fact]
    public void A_record_that_cannot_travel_is_refused_but_can_be_measured()
    {
        using var signal = new ManualResetEvent(false);
        var record = new Both<WaitHandle>(signal, signal);
        Assert.Throws<NotCopyableException>(() => Bytes(record));
        Assert.Throws<NotCopyableException>(() => Codec<Both<WaitHandle>>.Instance.Copy(record));
        Assert.True(Codec<Both<WaitHandle>>.Instance.HeapSize(record) > 0);
    }

    [Fact]
    public void Writing_plain_records_allocates_nothing()
    {
        var record = (new Person("Ann", 3), (new Tagged("t", 1, [2]), (IReadOnlyCollection<long>)new long[3], "x"));
        Assert.Equal(0, AllocatedByWriting(record));
    }

    private static long AllocatedByWriting<T>(T record)
    {
        var writer = new ByteWriter(1024);
        Codec<T>.Instance.Write(writer, record);
        var before = GC.GetAllocatedBytesForCurrentThread();
        Codec<T>.Instance.Write(writer, record);
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private static void CheckRoundTrips<T>()
    {
        var writer = new ByteWriter();
        var written = new Stack<(T Value, int Start, int End)>();
        foreach (var value in Samples.Of<T>(60))
        {
            var start = writer.Length;
            Codec<T>.Instance.Write(writer, value);
            written.Push((value, start, writer.Length));
        }

        var reader = new ByteReader(writer.ToArray());
        foreach (var (value, start, end) in written)
        {
            reader.Position = start;
            Assert.Equal(Samples.Describe(value), Samples.Describe(Codec<T>.Instance.Read(reader)));
            Assert.Equal(end, reader.Position);
        }
    }

    private static void CheckCopies<T>()
    {
        foreach (var value in Samples.Of<T>(60))
        {
            HashSet<object> before = new(ReferenceEqualityComparer.Instance), after = new(before.Comparer);
            var copy = Codec<T>.Instance.Copy(value);
            Assert.Equal(Samples.Describe(value, before), Samples.Describe(copy, after));
            Assert.True(Codec<T>.Instance.HeapSize(value) >= 0);
            if (value is not ImmutableArray<string>)
                Assert.DoesNotContain(before, shared => shared is not Array { Length: 0 } && after.Contains(shared));
        }
    }

    private static byte[] Bytes<T>(T value)
    {
        var writer = new ByteWriter();
        Codec<T>.Instance.Write(writer, value);
        return writer.ToArray();
    }

    private static T RoundTrip<T>(T value) => Codec<T>.Instance.Read(new ByteReader(Bytes(value)));

    private static T[] BothWays<T>(T value) => [RoundTrip(value), Codec<T>.Instance.Copy(value)];

    private sealed class Cached(string text)
    {
        [NonSerialized]
        public readonly string? Upper = text.ToUpperInvariant();

        public string Text { get; } = text;
    }

    private sealed class Colour(string name)
    {
        public static readonly Colour Red = new("red");

        public string Name { get; } = name;
    }

    private sealed record Ticket(int Trips) : IArrives
    {
        public object Unpack(object? environment) => new Ticket(Trips + 1);
    }
}
