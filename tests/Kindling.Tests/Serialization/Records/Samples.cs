using System.Collections;
using System.Collections.Immutable;
using System.Globalization;
using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Kindling.Tests.Serialization.Records;

/// <summary>Makes random values of any type, from few enough choices that equal ones are common.</summary>
internal static class Samples
{
    private const BindingFlags Own =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly DateTime Noon = new(2020, 2, 29, 12, 0, 0);

    private static readonly string[] Pieces =
        ["a", "Aa", "BB", "\0", "\u007F", "\u0080", "ÿ", "Ā", "\u7EFF", "\u7F00", "한", "\uD800", "\uFFFF", "abcdefg"];

    private static readonly long[] Integers =
        [0, 1, -1, 2, 127, 128, 1 << 20, int.MinValue, int.MaxValue, 1L << 32, long.MinValue, long.MaxValue];

    private static readonly double[] Floats =
    [
        0.0, -0.0, 1, -1, 0.1, -2.5, double.NaN, -double.NaN, BitConverter.Int64BitsToDouble(0x7FF4000000000001),
        double.Epsilon, -double.Epsilon, double.MaxValue, double.PositiveInfinity, double.NegativeInfinity,
    ];

    private static readonly decimal[] Decimals =
    [
        0m, 0.00m, new(0, 0, 0, true, 3), 1m, 1.0m, 1.0000000000000000000000000000m, -1.00m, 10m, 0.1m, 0.10m,
        20000000000000000000m, 20000000000000000000.000m, decimal.MaxValue,
    ];

    public static T[] Of<T>(int count, int seed = 1)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => (T)Make(typeof(T), random, 0)!)];
    }

    /// <summary>Calls a generic static method of a test class for one type.</summary>
    public static void Check(Type tests, string method, Type type) =>
        tests.GetMethod(method, BindingFlags.Static | BindingFlags.NonPublic)!
            .MakeGenericMethod(type)
            .Invoke(null, BindingFlags.DoNotWrapExceptions, null, null, null);

    /// <summary>All there is to tell about a value, its types too. Adds its mutable objects to a set.</summary>
    public static string Describe(object? value, HashSet<object>? mutable = null)
    {
        switch (value)
        {
            case null:
                return "null";
            case string text:
                return $"'{string.Join(',', text.Select(c => (int)c))}'";
            case BigInteger number:
                return number.ToString(CultureInfo.InvariantCulture);
            case var _ when value.GetType().IsPrimitive:
                return FormattableString.Invariant($"{value}");
            case IEnumerable items when !value.GetType().IsValueType:
                mutable?.Add(value);
                var described = items.Cast<object>().Select(item => Describe(item, mutable));
                return $"{value.GetType()}[{string.Join(", ", described)}]";
        }

        var fields = FieldsOf(value.GetType()).ToArray();
        if (!value.GetType().IsValueType && fields.Any(field => !field.IsInitOnly))
            mutable?.Add(value);
        return $"{value.GetType().Name}({string.Join(", ", fields.Select(f => Describe(f.GetValue(value), mutable)))})";
    }

    private static IEnumerable<FieldInfo> FieldsOf(Type? type) =>
        type is null ? [] : FieldsOf(type.BaseType).Concat(type.GetFields(Own).OrderBy(field => field.MetadataToken));

    private static T Pick<T>(Random random, params T[] choices) => choices[random.Next(choices.Length)];

    private static object? Make(Type type, Random random, int depth)
    {
        var underlying = Nullable.GetUnderlyingType(type);
        if ((!type.IsValueType || underlying is not null) && (random.Next(8) == 0 || depth > 6))
            return null;
        type = underlying ?? type;
        if (type == typeof(object))
            type = Pick(random, typeof(int), typeof(string), typeof(double), typeof(byte[]), typeof((int, string)));
        else if (type == typeof(Figure))
            type = Pick(random, typeof(Circle), typeof(Square));
        else if (type == typeof(Person) && random.Next(4) == 0)
            type = typeof(Employee);
        else if (type.IsInterface)
            type = Pick(random, type.GenericTypeArguments[0].MakeArrayType(), ListOf(type.GenericTypeArguments[0]));
        return MakeScalar(type, random) ?? MakeCollection(type, random, depth) ?? MakeObject(type, random, depth);
    }

    private static Type ListOf(Type item) => typeof(List<>).MakeGenericType(item);

    private static object? MakeScalar(Type type, Random random)
    {
        var (n, x) = (Pick(random, Integers), Pick(random, Floats));
        var time = Noon.AddHours(random.Next(3));
        if (type.IsEnum)
            return Enum.ToObject(type, n);
        object[] choices =
        [
            n > 0, (char)n, (sbyte)n, (byte)n, (short)n, (ushort)n, (int)n, (uint)n, n, (ulong)n, (nint)n, (nuint)n,
            x, (float)x, (Half)x, Pick(random, Decimals), (Int128)n * Pick(random, Integers),
            (UInt128)n << random.Next(2), BigInteger.Pow(n, Pick(random, 1, 11)),
            new Guid((int)n, (short)Pick(random, Integers), 0, BitConverter.GetBytes(n)),
            new TimeSpan(n), DateOnly.FromDayNumber(random.Next(3)), TimeOnly.FromDateTime(time),
            DateTime.SpecifyKind(time, (DateTimeKind)random.Next(3)),
            new DateTimeOffset(time, TimeSpan.FromHours(random.Next(3))),
            Pick(random, "", "", "0123456789abcd") + string.Concat(random.GetItems(Pieces, random.Next(4))),
        ];
        return choices.FirstOrDefault(choice => choice.GetType() == type);
    }

    private static object? MakeCollection(Type type, Random random, int depth)
    {
        if (type.IsArray)
        {
            var length = type == typeof(byte[]) ? Pick(random, 0, 1, 7, 8, 9, 17) : random.Next(3);
            var array = Array.CreateInstance(type.GetElementType()!, length);
            for (var i = Math.Max(0, length - 2); i < length; i++)
                array.SetValue(Make(type.GetElementType()!, random, depth + 1), i);
            return array;
        }

        if (!type.IsAssignableTo(typeof(IEnumerable)) || type.Name == typeof(ImmutableArray<>).Name)
            return null;
        var collection = Activator.CreateInstance(type)!;
        for (var left = random.Next(3); left > 0; left--)
        {
            var parts = type.GenericTypeArguments.Select(part => Make(part, random, depth + 1)).ToArray();
            if (parts.Length == 1 || parts[0] is not null)
                type.GetMethod(parts.Length == 1 ? "Add" : "TryAdd")!.Invoke(collection, parts);
        }

        return collection;
    }

    private static object MakeObject(Type type, Random random, int depth)
    {
        var value = RuntimeHelpers.GetUninitializedObject(type);
        foreach (var field in FieldsOf(type))
            field.SetValue(value, Make(field.FieldType, random, depth + 1));
        return value;
    }
}
