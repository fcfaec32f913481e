using System.ComponentModel.DataAnnotations.Schema;
using System.Numerics;

namespace Kindling.Tests.Formats;

/// <summary>The rows of Spark's flat files, with its names and sizes.</summary>
public record Flat(
    [property: Column("id")] long Id,
    [property: Column("name")] string? Name,
    [property: Column("score")] double? Score,
    [property: Column("price", TypeName = "decimal(12,2)")] decimal? Price,
    [property: Column("active")] bool? Active,
    [property: Column("born")] DateOnly? Born,
    [property: Column("seen")] DateTime? Seen);

public sealed record Nested(
    long Id, string? Name, double? Score, decimal? Price, bool? Active, DateOnly? Born, DateTime? Seen,
    [property: Column("raw")] byte[]? Raw,
    [property: Column("tags")] List<string?>? Tags,
    [property: Column("counts")] Dictionary<string, int?>? Counts,
    [property: Column("home")] Home? Home) : Flat(Id, Name, Score, Price, Active, Born, Seen);

public sealed record Home([property: Column("city")] string? City, [property: Column("at")] double?[]? At);

public sealed record Person(string Name, int Age);

public sealed record Tree(int Value, List<Tree> Children);

/// <summary>A member of every scalar type.</summary>
public sealed record AllScalars(
    bool Flag, sbyte Tiny, short Small, int Medium, long Large, byte UTiny, ushort USmall, uint UMedium, ulong ULarge,
    float Rough, double Fine, decimal Exact, string Text, char Letter, byte[] Bytes, DateOnly Date, TimeOnly Time,
    DateTime Utc, DateTimeOffset Instant, TimeSpan Span, Guid Id, DayOfWeek Day, BigInteger Huge, int? Absent)
{
    public static AllScalars[] Extremes =>
    [
        new(
            true, sbyte.MaxValue, short.MaxValue, int.MaxValue, long.MaxValue, byte.MaxValue, ushort.MaxValue,
            uint.MaxValue,
            ulong.MaxValue, float.MaxValue, double.Epsilon, 99999999999999999999.12345678m, " 불꽃 🔥,\"q\"\\\r\n\0", '"',
            [0, 255],
            DateOnly.MaxValue, new(23, 59, 59, 999, 999), new(9999, 12, 31, 23, 59, 59, 999, 999, DateTimeKind.Utc),
            new(2024, 2, 29, 12, 0, 0, TimeSpan.FromHours(9)), new(400, 1, 2, 3, 4, 5),
            new("00112233-4455-6677-8899-aabbccddeeff"),
            DayOfWeek.Friday, BigInteger.Pow(10, 50), 7),
        new(
            false, sbyte.MinValue, short.MinValue, int.MinValue, long.MinValue, 0, 0, 0, 0, float.NegativeInfinity,
            double.NaN,
            -0.000000000000000001m, "", ' ', [], DateOnly.MinValue, TimeOnly.MinValue,
            new(1, 1, 1, 0, 0, 0, 0, 1, DateTimeKind.Utc),
            DateTimeOffset.UnixEpoch.AddMicroseconds(-1), TimeSpan.FromMicroseconds(-1), Guid.Empty, DayOfWeek.Sunday,
            -1, null),
    ];
}

public sealed record Deep(int Id, List<List<int?>?>? Grid, Dictionary<int, Home?[]?>? Homes, Home? Home)
{
    public static Deep[] Random(int count)
    {
        var random = new Random(count);
        return [.. Enumerable.Range(0, count).Select(id => new Deep(
            id,
            Some(() => Some<int?>(() => random.Next(3) == 0 ? null : random.Next())?.ToList())?.ToList(),
            Some(() => Some(NewHome))?.Index().ToDictionary(),
            NewHome()))];

        Home? NewHome() => random.Next(4) == 0
            ? null
            : new(random.Next(3) == 0 ? null : $"c{random.Next(50)}", Some<double?>(
                () => random.Next(3) == 0 ? null : random.NextDouble()));

        T[]? Some<T>(Func<T> make) =>
            random.Next(5) == 0 ? null : [.. Enumerable.Range(0, random.Next(4)).Select(_ => make())];
    }
}
