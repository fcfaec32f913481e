using System.Collections;
using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.CompilerServices;
using Kindling.Serialization;
using Kindling.Tests.Serialization.Records;

namespace Kindling.Tests.Serialization.Keys;

public class KeyTraitsTests
{
    public static TheoryData<Type> Types =>
    [
        typeof(bool), typeof(char), typeof(sbyte), typeof(ushort), typeof(int), typeof(ulong), typeof(nint),
        typeof(Small), typeof(Large), typeof(double), typeof(float), typeof(Half), typeof(decimal), typeof(Guid),
        typeof(Int128), typeof(BigInteger), typeof(DateTime), typeof(DateTimeOffset), typeof(TimeSpan),
        typeof(DateOnly), typeof(TimeOnly), typeof(string), typeof(int?), typeof(double?), typeof((string, bool)?),
        typeof((int, int)), typeof((byte, long)), typeof((string, int)), typeof((double, byte[])), typeof(ValueTuple),
        typeof((bool, bool, bool, bool, bool, bool, bool, bool, string)), typeof(Tuple<string, bool>),
        typeof(KeyValuePair<bool, decimal>), typeof(Cell), typeof(Padded), typeof(Plain), typeof(Tagged),
        typeof(Maybe<string>), typeof(Person), typeof(Team), typeof(Figure), typeof(Circle), typeof(Chain),
        typeof(Branch), typeof(byte[]), typeof(double[]), typeof(string[]), typeof(Padded[]), typeof(Person[]),
        typeof(int[][]), typeof(List<string>), typeof(ImmutableArray<bool>), typeof(IReadOnlyCollection<int>),
        typeof(object), typeof((object, bool)), typeof((Chain, int)),
        typeof((Small, Cell)), new { Name = "", Parts = new bool[1] }.GetType(),
    ];

    [Theory]
    [MemberData(nameof(Types))]
    public void Equality_hashes_and_encoding_agree(Type type) =>
        Samples.Check(typeof(KeyTraitsTests), nameof(CheckAgreement), type);

    [Fact]
    public void Keys_that_are_equal_in_different_forms_are_one_key()
    {
        AssertOneKey(0.0, -0.0);
        AssertOneKey(double.NaN, BitConverter.Int64BitsToDouble(0x7FF0000000000001));
        AssertOneKey(float.NaN, BitConverter.Int32BitsToSingle(0x7F800001));
        AssertOneKey(1.0m, 1.00m);
        AssertOneKey(DateTimeOffset.UnixEpoch, DateTimeOffset.UnixEpoch.ToOffset(TimeSpan.FromHours(9)));
        AssertOneKey(DateTime.UnixEpoch, DateTime.SpecifyKind(DateTime.UnixEpoch, DateTimeKind.Local));
        AssertOneKey<byte[]>([1, 2], [1, 2]);
        AssertOneKey<IReadOnlyCollection<int>>(new[] { 1, 2 }, new Queue<int>([1, 2]));
        AssertOneKey<object[]>(new[] { "a" }, ["a"]);
        AssertOneKey(ImmutableList.Create("a"), ImmutableList.Create("a"));
    }

    [Fact]
    public void Only_keys_without_padding_or_second_forms_are_bitwise()
    {
        Type[] bitwise = [typeof(char), typeof(Large), typeof(Guid), typeof((long, Cell)), typeof((long, long, long))];
        Type[] others = [typeof(double), typeof(int?), typeof(Padded), typeof((int, long)), typeof(DateTime)];
        Assert.All(bitwise, type => Assert.True(KeyTraits.For(type).IsBitwise));
        Assert.All(others, type => Assert.False(KeyTraits.For(type).IsBitwise));
    }

    [Fact]
    public void Keys_encode_unless_equal_ones_can_be_told_apart()
    {
        Type[] encoded = [typeof(string), typeof(byte[]), typeof((string, int?)), typeof(Person), typeof(Plain[])];
        Type[] others = [typeof(double), typeof((int, decimal)), typeof(DateTime?), typeof(object), typeof(Node)];
        Assert.All(encoded, type => Assert.True(KeyTraits.For(type).MayEncode));
        Assert.All(others, type => Assert.False(KeyTraits.For(type).MayEncode));
        Assert.NotNull(Encode(new Person("Ann", 1)));
        Assert.Null(Encode<Person>(new Employee("Ann", 1, [])));
        Assert.Equal(9, Encode(((byte)1, 2L))!.Length);
    }

    [Fact]
    public void Table_hashes_spread_where_stable_hashes_collide()
    {
        var strings = Enumerable.Range(0, 1 << 14)
            .Select(n => string.Concat(Enumerable.Range(0, 14).Select(bit => (n >> bit & 1) == 0 ? "Aa" : "BB")))
            .ToArray();
        Assert.Single(strings.Select(KeyTraits<string>.Instance.StableHash).Distinct());
        AssertTableSpread(n => strings[n]);
        AssertTableSpread(n => (strings[n], 0));
        AssertTableSpread(n => (long)n << 20);
        AssertTableSpread(n => (long)n << 32 | (uint)n);
        AssertTableSpread(n => (n >> 7 << 20, (n & 127) << 20));
        AssertTableSpread(n => ((long)n >> 7, (long)n & 127, 0L));
        AssertTableSpread(n => ((byte)(n >> 7), (long)n & 127));
        AssertTableSpread(n => new Cell(n >> 7 << 20, (n & 127) << 20));
        AssertTableSpread(n => new Person(strings[n >> 7], (n & 127) << 20));
        AssertTableSpread(n => (double)n);
        AssertTableSpread(n => n / 100m);
        AssertTableSpread(n => new[] { (byte)n, (byte)(n >> 8) });
        AssertTableSpread(n => (long[])[0, (long)(n & 127) << 57, (long)(n >> 7) << 57]);
    }

    [Fact]
    public void A_key_that_contains_itself_is_an_error_and_not_a_stack_overflow()
    {
        var boxes = new object[1];
        boxes[0] = boxes;
        var branch = new Branch(1, new Branch[1]);
        branch.Children[0] = branch;
        Assert.Throws<InvalidOperationException>(() => KeyTraits<object[]>.Instance.Hash(boxes));
        Assert.Throws<InvalidOperationException>(() => KeyTraits<Branch>.Instance.StableHash(branch));
    }

    [Fact]
    public void A_generic_key_type_that_expands_for_ever_works()
    {
        var traits = KeyTraits<Growing<int>>.Instance;
        Assert.Null(traits.WhyUnstable);
        Assert.Equal(traits.StableHash(new(new(null, null), null)), traits.StableHash(new(new(null, null), null)));
    }

    private static void CheckAgreement<T>()
    {
        var traits = KeyTraits<T>.Instance;
        Assert.Null(traits.WhyUnstable);

        // The same seed twice gives each key an equal one that is another object.
        var keys = Samples.Of<T>(40).Concat(Samples.Of<T>(40))
            .Select(key => (Key: key, Stable: traits.StableHash(key), Hash: traits.Hash(key), Bytes: Encode(key)))
            .ToArray();
        foreach (var a in keys)
        {
            Assert.True(traits.MayEncode || a.Bytes is null);
            if (a.Bytes is not null)
            {
                var reader = new ByteReader(a.Bytes);
                Assert.Equal(Samples.Describe(a.Key), Samples.Describe(traits.Decode(reader)));
                Assert.Equal(a.Bytes.Length, reader.Position);
            }

            foreach (var b in keys)
            {
                var equal = HaveSameContent(a.Key, b.Key, typeof(T).IsInterface);
                Assert.Equal(equal, traits.Equals(a.Key, b.Key));
                Assert.True(!equal || (a.Stable == b.Stable && a.Hash == b.Hash));
                if (a.Bytes is not null)
                    Assert.Equal(equal, b.Bytes is not null && a.Bytes.AsSpan().SequenceEqual(b.Bytes));
            }
        }

        // Zeros and empty values of different runtime types may share a hash.
        var distinct = keys.Select(key => key.Key).Distinct(traits).Count();
        var hashes = keys.DistinctBy(key => key.Hash).Count();
        Assert.InRange(hashes, distinct - (typeof(T).ToString().Contains("Object") ? 3 : 0), distinct);
    }

    private static bool HaveSameContent(object? a, object? b, bool anyList = false)
    {
        if (a is null || b is null || (!anyList && a.GetType() != b.GetType()))
            return a is null && b is null;
        var type = a.GetType();
        if (a is IComparable and not ITuple)
            return a.Equals(b);
        if (a is IList left && !type.IsValueType)
        {
            var right = (IList)b;
            return left.Count == right.Count
                && Enumerable.Range(0, left.Count).All(i => HaveSameContent(left[i], right[i]));
        }

        return FieldLayout.FieldsOf(type).All(field => HaveSameContent(field.GetValue(a), field.GetValue(b)));
    }

    private static byte[]? Encode<T>(T key)
    {
        var writer = new ByteWriter();
        if (KeyTraits<T>.Instance.TryEncode(writer, key))
            return writer.ToArray();
        Assert.Equal(0, writer.Length);
        return null;
    }

    private static void AssertOneKey<T>(T a, T b)
    {
        static void Check<TKey>(TKey a, TKey b)
        {
            var traits = KeyTraits<TKey>.Instance;
            Assert.True(traits.Equals(a, b));
            Assert.Equal((traits.StableHash(a), traits.Hash(a)), (traits.StableHash(b), traits.Hash(b)));
        }

        Check(a, b);
        Check((a, 1), (b, 1));
        Check(new Both<T>(a, b), new Both<T>(b, a));
        Check(new { Items = new List<T> { a } }, new { Items = new List<T> { b } });
    }

    private static void AssertTableSpread<T>(Func<int, T> key)
    {
        var hashes = Enumerable.Range(0, 1 << 14).Select(n => KeyTraits<T>.Instance.Hash(key(n))).ToArray();
        Assert.Equal(hashes.Length, hashes.Distinct().Count());
        foreach (var shift in (int[])[0, 29, 58])
        {
            var buckets = hashes.CountBy(hash => hash >> shift & 63).ToArray();
            Assert.Equal(64, buckets.Length);
            Assert.All(buckets, bucket => Assert.InRange(bucket.Value, 180, 340));
        }
    }

    private sealed record Growing<T>(Growing<List<T>>? Left, Growing<T[]>? Right);
}
