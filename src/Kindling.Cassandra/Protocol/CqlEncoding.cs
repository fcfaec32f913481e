using System.Globalization;
using System.Net;
using System.Numerics;
using System.Text.RegularExpressions;
using Kindling.Formats;

namespace Kindling.Cassandra;

/// <summary>Turns plain values into cells. What the column's type cannot hold is refused.</summary>
internal static partial class CqlEncoding
{
    /// <summary>Null for null.</summary>
    /// <exception cref="MismatchException">The value does not fit the type.</exception>
    public static byte[]? Encode(object? value, CqlType type) =>
        value is null ? null : Write(new(), value, type).ToArray();

    private static FrameWriter Write(FrameWriter cell, object value, CqlType type) => type.Kind switch
    {
        CqlKind.Ascii or CqlKind.Text => cell.Raw(Utf8Text.Encode(As<string>(value))),
        CqlKind.Boolean => cell.Byte(As<bool>(value) ? 1 : 0),
        CqlKind.Tinyint => cell.Byte(As<sbyte>(value)),
        CqlKind.Smallint => cell.Short((ushort)As<short>(value)),
        CqlKind.Int => cell.Int(As<int>(value)),
        CqlKind.Bigint or CqlKind.Counter => cell.Long(As<long>(value)),
        CqlKind.Varint => cell.Raw(As<BigInteger>(value).ToByteArray(isBigEndian: true)),
        CqlKind.Float => cell.Int(BitConverter.SingleToInt32Bits(As<float>(value))),
        CqlKind.Double => cell.Long(BitConverter.DoubleToInt64Bits(As<double>(value))),
        CqlKind.Decimal => Decimal(cell, value),
        CqlKind.Uuid or CqlKind.Timeuuid => cell.Raw(As<Guid>(value).ToByteArray(bigEndian: true)),
        CqlKind.Inet => cell.Raw(Address(value)),
        CqlKind.Date =>
            cell.Int((int)(CqlType.EpochDay + (value is long ? As<int>(value) : Temporal.Days(As<DateOnly>(value))))),
        CqlKind.Time => cell.Long(value as long? ?? As<TimeOnly>(value).Ticks * TimeSpan.NanosecondsPerTick),
        CqlKind.Timestamp => cell.Long(value as long? ?? Milliseconds(As<DateTimeOffset>(value))),
        CqlKind.Duration => Duration(cell, As<CalendarSpan>(value)),
        CqlKind.List or CqlKind.Set => Elements(cell, ItemsOf(value), type.Children[0]),
        CqlKind.Vector => Vector(cell, ItemsOf(value), type),
        CqlKind.Map => Map(cell, value, type),
        CqlKind.Udt or CqlKind.Tuple => Fields(cell, value, type),
        _ => cell.Raw(As<byte[]>(value)),
    };

    private static T As<T>(object value) => Mapper.Of<T>().From(value);

    private static IReadOnlyCollection<object?> ItemsOf(object value) =>
        value as IReadOnlyCollection<object?> ?? throw MismatchException.Expected("a collection", value);

    // The server answers a null in a collection with an internal error that names no column.
    private static byte[] Element(object? value, CqlType type) =>
        Encode(value, type) ?? throw new MismatchException("a collection in Cassandra cannot hold null");

    // The parser alone reads 010 as 8, fills in missing parts, and passes over a port or a zone.
    private static byte[] Address(object value) =>
        value is string text && IPAddress.TryParse(text, out var address)
        && (text.Contains(':') ? !text.AsSpan().ContainsAny('[', '%') : address.ToString() == text)
            ? address.GetAddressBytes()
            : throw MismatchException.Expected("an IP address as text, with no leading zeros, port or zone", value);

    private static long Milliseconds(DateTimeOffset time)
    {
        if (time.UtcTicks % TimeSpan.TicksPerMillisecond != 0)
        {
            TaskContext.Current?.Executor.Log.WarnOnce(
                "microseconds dropped",
                $"Cassandra keeps whole milliseconds. The rest of {ValueText.Of(time)} and of others is dropped.");
        }

        return time.ToUnixTimeMilliseconds();
    }

    // By way of text, so that a string can carry more digits than any .NET number.
    private static FrameWriter Decimal(FrameWriter cell, object value)
    {
        var parts = DecimalText().Match(value is string or IFormattable ? ValueText.Of(value) : "");
        if (!parts.Success)
            throw MismatchException.Expected("a decimal number", value);
        var (fraction, exponent) = (parts.Groups[2].Value, parts.Groups[3]);
        var scale = fraction.Length - (exponent.Success ? int.Parse(exponent.Value, CultureInfo.InvariantCulture) : 0);
        var unscaled = BigInteger.Parse(parts.Groups[1].Value + fraction, CultureInfo.InvariantCulture);
        return cell.Int(scale).Raw(unscaled.ToByteArray(isBigEndian: true));
    }

    private static FrameWriter Duration(FrameWriter cell, CalendarSpan span) =>
        cell.VInt(span.Months).VInt(span.Days).VInt(span.Nanoseconds);

    private static FrameWriter Elements(FrameWriter cell, IReadOnlyCollection<object?> items, CqlType element)
    {
        cell.Int(items.Count);
        foreach (var item in items)
            cell.Bytes(Element(item, element));
        return cell;
    }

    private static FrameWriter Vector(FrameWriter cell, IReadOnlyCollection<object?> items, CqlType type)
    {
        if (items.Count != type.Dimensions)
            throw MismatchException.Expected($"a vector of {type.Dimensions}", items);
        foreach (var bytes in items.Select(item => Element(item, type.Children[0])))
            (type.Children[0].Size == 0 ? cell.UnsignedVInt((ulong)bytes.Length) : cell).Raw(bytes);
        return cell;
    }

    private static FrameWriter Map(FrameWriter cell, object value, CqlType type)
    {
        var map = value as Dictionary<object, object?> ?? throw MismatchException.Expected("a dictionary", value);
        cell.Int(map.Count);
        foreach (var (key, item) in map)
            cell.Bytes(Element(key, type.Children[0])).Bytes(Element(item, type.Children[1]));
        return cell;
    }

    private static FrameWriter Fields(FrameWriter cell, object value, CqlType type)
    {
        var values = value switch
        {
            Row { IsTuple: false } row when type.Kind == CqlKind.Udt => Array.ConvertAll(
                NameMatch.Sources(row.Names, type.Names, mayDrop: false), i => i < 0 ? null : row.Values[i]),
            Row row => row.Values,
            _ => [.. ItemsOf(value)],
        };
        if (values.Length != type.Children.Length)
            throw MismatchException.Expected($"{type.Children.Length} fields", value);
        foreach (var (field, fieldType) in values.Zip(type.Children))
            cell.Bytes(Encode(field, fieldType));
        return cell;
    }

    [GeneratedRegex(@"^([-+]?[0-9]+)(?:\.([0-9]*))?(?:[eE]([-+]?[0-9]{1,9}))?\z")]
    private static partial Regex DecimalText();

    private readonly record struct CalendarSpan(int Months, int Days, long Nanoseconds);
}
