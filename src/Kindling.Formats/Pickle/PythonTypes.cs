using System.Buffers.Binary;
using System.Numerics;
using System.Text;

namespace Kindling.Formats;

/// <summary>A name from a pickle. It is only ever compared.</summary>
internal sealed record PythonType(string Name);

internal sealed record TimeZoneOffset(TimeSpan Offset);

/// <summary>A UUID is made empty, and gets its number by a later opcode.</summary>
internal sealed class PendingUuid
{
    public long? MemoKey { get; set; }
}

/// <summary>The classes of Python's library that are plain data, and their .NET values.</summary>
internal static class PythonTypes
{
    private const int MaxDecimalLength = 1000;

    public static PythonType Named(string module, string name) =>
        new($"{(module == "__builtin__" ? "builtins" : Cut(module))}.{Cut(name)}");

    public static object Call(PythonType type, object?[] arguments, PickleGuard guard)
    {
        guard.Spend(arguments is [string text, ..] ? text.Length : 1);
        try
        {
            return Make(type.Name, arguments, guard);
        }
        catch (Exception e) when (e is ArgumentException or OverflowException)
        {
            throw new MismatchException($"a {type.Name} is damaged, or outside the range of its .NET type");
        }
    }

    public static Guid Uuid(object? state)
    {
        var number = (state as Dictionary<object, object?>)?.GetValueOrDefault("int") is { } value
            ? Numbers.ToInteger<UInt128>(value)
            : null;
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, number ?? throw new MismatchException("a uuid.UUID is damaged"));
        return new Guid(bytes, bigEndian: true);
    }

    private static string Cut(string name) => name[..Math.Min(name.Length, 100)];

    private static object Make(string type, object?[] arguments, PickleGuard guard) => (type, arguments) switch
    {
        ("datetime.date", [byte[] { Length: 4 } state]) => Date(state),
        ("datetime.time", [byte[] { Length: 6 } state]) => Time(state),
        ("datetime.datetime", [byte[] { Length: 10 } state]) => Date(state).ToDateTime(Time(state.AsSpan(4))),
        ("datetime.datetime", [byte[] { Length: 10 } state, TimeZoneOffset zone]) =>
            new DateTimeOffset(Date(state), Time(state.AsSpan(4)), zone.Offset),
        ("datetime.timedelta", [long days, long seconds, long microseconds]) =>
            TimeSpan.FromDays(checked((int)days), seconds: seconds, microseconds: microseconds),
        ("datetime.timezone", [TimeSpan offset, ..]) => new TimeZoneOffset(offset),
        ("pytz._UTC", []) => new TimeZoneOffset(TimeSpan.Zero),
        ("decimal.Decimal", [string { Length: < MaxDecimalLength } text]) =>
            Numbers.ParseDecimal(text)
                ?? throw new MismatchException($"a .NET decimal cannot hold Decimal('{Cut(text)}')"),
        ("uuid.UUID", []) => new PendingUuid(),
        ("builtins.complex", [double real, double imaginary]) => new Complex(real, imaginary),
        ("builtins.set" or "builtins.frozenset", [IReadOnlyList<object?> items]) => guard.Set(items),
        ("builtins.bytearray" or "builtins.bytes", []) => Array.Empty<byte>(),
        ("builtins.bytearray", [byte[] bytes]) => bytes,
        ("_codecs.encode" or "builtins.bytearray", [string text, "latin1" or "latin-1"]) =>
            Encoding.Latin1.GetBytes(text),
        ("collections.OrderedDict" or "collections.deque", []) =>
            type == "collections.deque" ? new List<object?>() : Plain.NewMap(),
        ("collections.defaultdict", [] or [PythonType]) => Plain.NewMap(),
        ("collections.Counter", [Dictionary<object, object?> counts]) => counts,
        ("pyspark.sql.types._create_row", [IReadOnlyList<object?> names, IReadOnlyList<object?> values])
            when names.Count == values.Count && names.All(name => name is string) => NewRow(names, values, guard),
        _ => throw new MismatchException(
            $"it holds a {type} that is not plain data, and no class that a file names is ever constructed. " +
            "Save numbers, text, dates, lists, tuples, dicts and rows"),
    };

    private static Row NewRow(IReadOnlyList<object?> names, IReadOnlyList<object?> values, PickleGuard guard)
    {
        guard.Spend(names.Count);
        return new Row([.. names.Cast<string>()], [.. values]);
    }

    // The top bits of the month and the hour tell which of two equal local times is meant.
    private static DateOnly Date(ReadOnlySpan<byte> state) => new(state[0] << 8 | state[1], state[2] & 0x7F, state[3]);

    private static TimeOnly Time(ReadOnlySpan<byte> state)
    {
        var (milliseconds, microseconds) = Math.DivRem(state[3] << 16 | state[4] << 8 | state[5], 1000);
        return new(state[0] & 0x7F, state[1], state[2], milliseconds, microseconds);
    }
}
