using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Kindling.Serialization;
using Kindling.Tests.Serialization.Records;

namespace Kindling.Tests.Serialization.Keys;

public class StableHashTests
{
    public static TheoryData<Type, string> UnstableTypes => new()
    {
        { typeof(Node), "Node compares by reference" },
        { typeof(int[,]), "Int32[,] compares by reference" },
        { typeof(HashSet<int>), "HashSet<Int32> compares by reference" },
        { typeof((int, List<Node>)?), "Node compares by reference" },
        { typeof(Both<Node>), "Node compares by reference (in Left of Both<Node>)" },
        { typeof((Chain, Knot[])), "Node compares by reference (in Node of Knot)" },
        { typeof(Uri), "Uri has a hand-written Equals" },
        { typeof(Caseless), "Caseless has a hand-written Equals" },
        { typeof(CaselessChild), "Caseless has a hand-written Equals" },
        { typeof(Parity), "Parity has a hand-written Equals" },
        { typeof(Maybe<Parity[]>), "Parity has a hand-written Equals (in Value of Maybe<Parity[]>)" },
        { typeof(Lossy), "Note of Lossy counts for equality but is [NonSerialized]" },
        { typeof(TenBytes), "TenBytes is an inline buffer, which has no equality of its items" },
    };

    [Fact]
    public void Hashes_are_those_of_the_JVM()
    {
        using var facts = JsonDocument.Parse(File.ReadAllText(Repository.Fixture("spark/facts.json")));
        var rows = facts.RootElement.GetProperty("hash").EnumerateArray().ToArray();
        Assert.NotEmpty(rows);
        foreach (var row in rows)
        {
            var (text, culture) = (row.GetProperty("value").GetString()!, CultureInfo.InvariantCulture);
            var hash = row.GetProperty("type").GetString() switch
            {
                "bool" => HashOfValue(bool.Parse(text)),
                "char" => HashOfValue(text[0]),
                "sbyte" => HashOfValue(sbyte.Parse(text, culture)),
                "short" => HashOfValue(short.Parse(text, culture)),
                "int" => HashOfValue(int.Parse(text, culture)),
                "long" => HashOfValue(long.Parse(text, culture)),
                "float" => HashOfValue(float.Parse(text, culture)),
                "double" => HashOfValue(double.Parse(text, culture)),
                _ => HashOf(text),
            };
            Assert.Equal(row.GetProperty("hashCode").GetInt32(), hash);
        }
    }

    [Fact]
    public void Hashes_are_the_same_in_every_process()
    {
        int[] stable =
        [
            HashOf(("a", 1)), HashOf((1, 2)), HashOf(new Person("Ann", 30)), HashOf<Figure>(new Circle(1)),
            HashOf<Figure>(new Square(1)), HashOf(new { Id = 7L, Day = DayOfWeek.Friday }), HashOf(1.50m),
            HashOf(new byte[] { 1, 2, 3 }), HashOf(new List<string> { "a", "b" }), HashOf(DateTime.UnixEpoch),
            HashOf(new Guid("01234567-89ab-cdef-0123-456789abcdef")), HashOf(BigInteger.Pow(10, 30)),
        ];
        int[] expected =
        [
            79137434, 1679487886, -813313343, 772936626, 946724430, -1609499793,
            1312464580, -1270733403, -744572931, 689149908, 590166559, 1928165311,
        ];
        Assert.Equal(expected, stable);
        var tableHash = KeyTraits<Tuple<string, Person>>.Instance.Hash(new("a key", new("Ann", 30)));
        Assert.Equal(0x70E86887C9B17088UL, tableHash);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(31)]
    [InlineData(64)]
    [InlineData(200)]
    public void Regular_keys_fill_all_partitions_evenly(int partitions)
    {
        AssertSpread(partitions, n => (n, n));
        AssertSpread(partitions, n => (n / 100 << 20, n % 100 << 20));
        AssertSpread(partitions, n => new Person("Ann", n * partitions));
        AssertSpread(partitions, n => new[] { n * partitions });
        AssertSpread(partitions, n => DateTime.UnixEpoch.AddDays(n));
        AssertSpread(partitions, n => TimeSpan.FromMilliseconds(n));
        AssertSpread(partitions, n => n * 100m);
    }

    [Theory]
    [MemberData(nameof(UnstableTypes))]
    public void An_unstable_type_is_named(Type type, string why) => Assert.Equal(why, KeyTraits.For(type).WhyUnstable);

    [Fact]
    public void An_unstable_key_behind_a_stable_type_is_refused_when_it_is_hashed()
    {
        static void AssertRefused<T>(T key, string why)
        {
            Assert.Null(KeyTraits<T>.Instance.WhyUnstable);
            var error = Assert.Throws<InvalidOperationException>(() => KeyTraits<T>.Instance.StableHash(key));
            Assert.Contains(why, error.Message);
            Assert.Contains("partitioner", error.Message);
        }

        AssertRefused(new object(), "Object compares by reference");
        AssertRefused<(int, object)>((1, new Node()), "Node compares by reference");
        AssertRefused<IEquatable<Parity>>(new Parity(1), "Parity has a hand-written Equals");
        AssertRefused<Person>(new Caseless("a"), "Caseless has a hand-written Equals");
        AssertRefused<IEnumerable<int>>(new HashSet<int>(), "HashSet<Int32> compares by reference");
    }

    [Fact]
    public void Unstable_keys_keep_their_own_equality_in_tables()
    {
        (Person, Parity, byte[])[] keys =
        [
            (new Caseless("a"), new(1), [1]),
            (new Caseless("A"), new(3), [1]),
            (new Caseless("a"), new(2), [1]),
        ];
        Assert.Equal([keys[0], keys[2]], keys.Distinct(KeyTraits<(Person, Parity, byte[])>.Instance));
        Assert.Throws<InvalidOperationException>(() => KeyTraits<Node>.Instance.Hash(new Node()));
    }

    private static int HashOf<T>(T key)
    {
        var hash = KeyTraits<T>.Instance.StableHash(key);
        Assert.Equal(hash, KeyTraits<object?>.Instance.StableHash(key));
        return hash;
    }

    private static int HashOfValue<T>(T key)
        where T : struct
    {
        Assert.Equal(HashOf(key), HashOf<T?>(key));
        return HashOf(key);
    }

    private static void AssertSpread<T>(int partitions, Func<int, T> key)
    {
        var counts = new int[partitions];
        for (var n = 0; n < 200 * partitions; n++)
            counts[(KeyTraits<T>.Instance.StableHash(key(n)) % partitions + partitions) % partitions]++;
        Assert.All(counts, count => Assert.InRange(count, 135, 270));
    }

    private record Caseless(string Name) : Person(Name, 0)
    {
        public virtual bool Equals(Caseless? other) => Name.Equals(other?.Name, StringComparison.OrdinalIgnoreCase);

        public override int GetHashCode() => Name.GetHashCode(StringComparison.OrdinalIgnoreCase);
    }

    private sealed record CaselessChild(string Name) : Caseless(Name);

    private readonly record struct Parity(int Number)
    {
        public bool Equals(Parity other) => Number % 2 == other.Number % 2;

        public override int GetHashCode() => Number % 2;
    }

    private sealed record Knot(Knot? Next, Node Node);

    private sealed record Lossy([field: NonSerialized] string Note);

    [InlineArray(10)]
    private struct TenBytes
    {
        private byte _first;
    }
}
