using System.Numerics;
using System.Runtime.InteropServices;
using ParquetSharp;

namespace Kindling.Formats;

/// <summary>Makes the nodes for what a .NET type wants of a field, and lists the columns that they read.</summary>
internal sealed class ParquetNodes(List<ColumnCursor> cursors, Temporal temporal)
{
    private const int JulianDayOfEpoch = 2_440_588;

    private delegate T Decoder<out T>(ReadOnlySpan<byte> bytes);

    public ParquetNode Create(ParquetField field, Mapper wanted)
    {
        try
        {
            return field.Type.Kind switch
            {
                TypeKind.Struct => Struct(field, wanted),
                TypeKind.List =>
                    new RepeatedNode(field.Defined, field.Repeated, [Create(field.Children[0], wanted.Element)]),
                TypeKind.Map => new RepeatedNode(
                    field.Defined, field.Repeated,
                    [Create(field.Children[0], wanted.Key), Create(field.Children[1], wanted.Element)]),
                _ => Leaf(field, field.Leaf!, wanted.Kind),
            };
        }
        catch (MismatchException e) when (field.Type.Kind == TypeKind.Struct && e.Passes(field.Name))
        {
            throw;
        }
    }

    private static unsafe ReadOnlySpan<byte> Span(nint pointer, int length) =>
        length >= 0 ? new((void*)pointer, length) : throw new MismatchException($"a value claims {length} bytes");

    private StructNode Struct(ParquetField field, Mapper wanted)
    {
        var read = field.Children.Zip(wanted.Select(field.Type.Names)).Where(pair => pair.Second is not null).ToArray();
        return new StructNode(
            field.Defined, [.. read.Select(pair => pair.First.Name)],
            [.. read.Select(pair => Create(pair.First, pair.Second!))]);
    }

    private ColumnCursor Leaf(ParquetField field, ParquetLeaf leaf, TypeKind wanted) =>
        (field.Type.Kind, leaf.Physical) switch
        {
            (TypeKind.Decimal, _) => Decimal(field, field.Type.Scale, asText: wanted == TypeKind.String),
            (_, PhysicalType.Boolean) => Cursor(field, (bool stored) => stored),
            (_, PhysicalType.Float) => Cursor(field, (float stored) => stored),
            (_, PhysicalType.Double) => Cursor(field, (double stored) => stored),
            (_, PhysicalType.Int32) => Int32(field, leaf.Unit),
            (_, PhysicalType.Int64) => Int64(field, leaf.Unit),
            (_, PhysicalType.Int96) => Cursor(field, (Int96 stored) => Timestamp(stored)),
            (TypeKind.Float, _) => Bytes(field, bytes => (float)MemoryMarshal.Read<Half>(bytes)),
            _ when leaf.Logical == LogicalTypeEnum.Uuid => Bytes(field, bytes => new Guid(bytes, bigEndian: true)),
            _ when field.Type.Kind == TypeKind.String && wanted != TypeKind.Binary => Bytes(field, Utf8Text.Decode),
            _ => Bytes(field, bytes => bytes.ToArray()),
        };

    private ColumnCursor Int32(ParquetField field, long unit) => field.Type.Kind switch
    {
        TypeKind.Int8 => Narrow<sbyte>(field),
        TypeKind.Int16 => Narrow<short>(field),
        TypeKind.UInt8 => Narrow<byte>(field),
        TypeKind.UInt16 => Narrow<ushort>(field),
        TypeKind.UInt32 => Cursor(field, (int stored) => (uint)stored),
        TypeKind.Date => Cursor(field, (int stored) => temporal.Date(stored)),
        TypeKind.Time => Cursor(field, (int stored) => temporal.Time(stored, unit)),
        _ => Cursor(field, (int stored) => stored),
    };

    private ColumnCursor Int64(ParquetField field, long unit) => field.Type.Kind switch
    {
        TypeKind.UInt64 => Cursor(field, (long stored) => (ulong)stored),
        TypeKind.Time => Cursor(field, (long stored) => temporal.Time(stored, unit)),
        TypeKind.Timestamp => Cursor(field, (long stored) => temporal.Timestamp(stored, unit, isUtc: true)),
        TypeKind.LocalTimestamp => Cursor(field, (long stored) => temporal.Timestamp(stored, unit, isUtc: false)),
        _ => Cursor(field, (long stored) => stored),
    };

    private ColumnCursor Decimal(ParquetField field, int scale, bool asText) => (field.Leaf!.Physical, asText) switch
    {
        (PhysicalType.Int32, false) => Cursor(field, (int stored) => Decimals.ToDecimal(stored, scale)),
        (PhysicalType.Int64, false) => Cursor(field, (long stored) => Decimals.ToDecimal(stored, scale)),
        (PhysicalType.Int32, true) => Cursor(field, (int stored) => Decimals.ToText(stored, scale)),
        (PhysicalType.Int64, true) => Cursor(field, (long stored) => Decimals.ToText(stored, scale)),
        (_, false) => Bytes(field, bytes => Decimals.ToDecimal(Decimals.Unscaled(bytes), scale)),
        (_, true) => Bytes(field, bytes => Decimals.ToText(Decimals.Unscaled(bytes), scale)),
    };

    // Nanoseconds of the day, and a Julian day.
    private DateTime Timestamp(Int96 stored)
    {
        var midnight = (stored.C - (Int128)JulianDayOfEpoch) * 86_400 * Temporal.Second;
        var nanoseconds = midnight + ((long)stored.B << 32 | (uint)stored.A);

        // Spark's latest times overflow on their way to a Julian day. Undoing that lets the error name their year.
        var microseconds = nanoseconds / Temporal.Microsecond;
        return microseconds < long.MinValue && microseconds > long.MinValue + (Int128)long.MinValue / 32
            ? temporal.Timestamp((long)microseconds, Temporal.Microsecond, isUtc: true)
            : temporal.Timestamp(nanoseconds, Temporal.Nanosecond, isUtc: true);
    }

    private ColumnCursor Narrow<T>(ParquetField field)
        where T : struct, IBinaryInteger<T> => Cursor(field, (int stored) =>
            T.CreateSaturating(stored) is var narrow && int.CreateTruncating(narrow) == stored
                ? narrow
                : throw MismatchException.Expected(typeof(T).Name, stored));

    private ColumnCursor Bytes<T>(ParquetField field, Decoder<T> decode) =>
        field.Leaf is { Physical: PhysicalType.FixedLenByteArray, Length: var length }
            ? Cursor(field, (FixedLenByteArray stored) => decode(Span(stored.Pointer, length)))
            : Cursor(field, (ByteArray stored) => decode(Span(stored.Pointer, stored.Length)));

    private ColumnCursor Cursor<TStored, T>(ParquetField field, Func<TStored, T> decode)
        where TStored : unmanaged
    {
        cursors.Add(new ColumnCursor<TStored, T>(field, decode));
        return cursors[^1];
    }
}
