using System.Collections;
using System.Collections.Immutable;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using Kindling.Serialization;
using Kindling.Tests.Serialization.Records;

namespace Kindling.Tests.Serialization.Keys;

public class KeyOrderTests
{
    public static TheoryData<Type> Types =>
    [
        typeof(bool), typeof(char), typeof(sbyte), typeof(byte), typeof(short), typeof(int), typeof(uint),
        typeof(long), typeof(ulong), typeof(nint), typeof(nuint), typeof(Small), typeof(Large), typeof(double),
        typeof(float), typeof(Half), typeof(decimal), typeof(Guid), typeof(Int128), typeof(UInt128),
        typeof(BigInteger), typeof(DateTime), typeof(DateTimeOffset), typeof(TimeSpan), typeof(DateOnly),
        typeof(TimeOnly), typeof(string), typeof(byte[]), typeof(long?), typeof(decimal?), typeof((bool, string)?),
        typeof((int, double)), typeof((string, int)), typeof((bool, string, int)), typeof((bool, decimal, int)),
        typeof((bool?, (bool, Guid), byte[])), typeof((bool, bool, bool, bool, bool, bool, bool, bool, string)),
        typeof(Tuple<byte, string>), typeof((Tuple<bool>, int)), typeof(ValueTuple), typeof(int[]), typeof(string[]),
        typeof((bool[], int)), typeof(List<(bool, double)>), typeof(IReadOnlyCollection<uint>),
    ];

    [Theory]
    [MemberData(nameof(Types))]
    public void The_order_is_the_expected_one_and_prefixes_agree_with_it(Type type) =>
        Samples.Check(typeof(KeyOrderTests), nameof(CheckOrder), type);

    [Fact]
    public void Strings_order_by_ordinal_wherever_they_stand()
    {
        AssertAscending(null, "", "B", "a", "é");
        AssertAscending<object?>(null, "B", "a");
        AssertAscending<IComparable>("B", "a");
        AssertAscending<object>((1, "B"), (1, "a"));
        AssertAscending<object[]>([], ["B"], ["B", 1], ["a"]);
        AssertAscending<ImmutableArray<string>>(default, [], ["B"], ["a"]);
    }

    [Fact]
    public void NaN_is_the_greatest_float_and_the_zeros_are_equal()
    {
        AssertAscending(double.NegativeInfinity, -double.Epsilon, 0.0, double.PositiveInfinity, double.NaN);
        AssertAscending<object>(1f, float.NaN);
        Assert.Equal(0, KeyOrder<double>.Instance.Compare(-0.0, 0.0));
    }

    [Fact]
    public void Other_types_use_their_own_order() => AssertAscending(null, new Version(1, 9), new Version(1, 10));

    [Fact]
    public void A_type_without_an_order_is_named()
    {
        Assert.Equal("Person is not IComparable", KeyOrder<(int, Person[])?>.Instance.WhyUnordered);
        var order = KeyOrder<object>.Instance;
        var node = new Node();
        Assert.Contains("Node", Assert.Throws<InvalidOperationException>(() => order.Compare(node, node)).Message);
        Assert.Contains("Int64", Assert.Throws<InvalidOperationException>(() => order.Compare(1, 1L)).Message);
    }

    [Theory]
    [InlineData(typeof(long), 1, true)]
    [InlineData(typeof((int, double, Guid)), 4, true)]
    [InlineData(typeof(int?), 2, true)]
    [InlineData(typeof((int, decimal, int)), 1, false)]
    [InlineData(typeof((int, string)), int.MaxValue, false)]
    [InlineData(typeof(byte[]), int.MaxValue, false)]
    [InlineData(typeof(Version), 0, false)]
    public void Prefixes_go_on_while_items_are_exact(Type type, int levels, bool isExact) =>
        Assert.Equal((levels, isExact), (KeyOrder.For(type).PrefixLevels, KeyOrder.For(type).PrefixIsExact));

    [Fact]
    public void A_prefix_holds_eight_ASCII_characters_and_is_zero_past_the_end()
    {
        int[] levels = [0, 1, 2, int.MaxValue - 1];
        var prefixes = levels.Select(level => KeyOrder<string>.Instance.Prefix("abcdefghij", level));
        Assert.Equal([0x6162636465666768, 0x696A000000000000, 0, 0], prefixes);
    }

    private static void CheckOrder<T>()
    {
        var order = KeyOrder<T>.Instance;
        Assert.Null(order.WhyUnordered);
        var levels = Enumerable.Range(0, Math.Min(order.PrefixLevels, 14));
        var keys = Samples.Of<T>(typeof(T) == typeof(string) ? 400 : 80)
            .Select(key => (Key: key, Prefixes: levels.Select(level => order.Prefix(key, level)).ToArray()))
            .ToArray();
        foreach (var a in keys)
        {
            foreach (var b in keys)
            {
                var expected = Math.Sign(Expected(a.Key, b.Key));
                Assert.Equal(expected, Math.Sign(order.Compare(a.Key, b.Key)));
                var byPrefix = Math.Sign(a.Prefixes.AsSpan().SequenceCompareTo(b.Prefixes));
                var mustDecide = order.PrefixIsExact
                    || ((a.Key, b.Key) is (string x, string y) && !x.EndsWith('\0') && !y.EndsWith('\0'));
                if (byPrefix != 0 || mustDecide)
                    Assert.Equal(expected, byPrefix);
            }
        }
    }

    private static int Expected(object? a, object? b) => (a, b) switch
    {
        (null, _) or (_, null) => (a is not null).CompareTo(b is not null),
        (string x, string y) => string.CompareOrdinal(x, y),
        (double or float or Half, _) when IsNaN(a) || IsNaN(b) => IsNaN(a).CompareTo(IsNaN(b)),
        (ITuple x, ITuple y) => Lexicographic(x.Length, y.Length, i => Expected(x[i], y[i])),
        (IList x, IList y) => Lexicographic(x.Count, y.Count, i => Expected(x[i], y[i])),
        _ => ((IComparable)a).CompareTo(b),
    };

    private static bool IsNaN(object number) => Convert.ToString(number, CultureInfo.InvariantCulture) == "NaN";

    private static int Lexicographic(int left, int right, Func<int, int> compareAt) =>
        Enumerable.Range(0, Math.Min(left, right)).Select(compareAt).FirstOrDefault(sign => sign != 0, left - right);

    private static void AssertAscending<T>(params T[] keys)
    {
        foreach (var (lower, higher) in keys.Zip(keys.Skip(1)))
        {
            Assert.True(KeyOrder<T>.Instance.Compare(lower, higher) < 0);
            Assert.True(KeyOrder<T>.Instance.Compare(higher, lower) > 0);
        }
    }
}
