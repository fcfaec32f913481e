using Apache.Arrow;
using Apache.Arrow.Types;

namespace Kindling.Formats;

/// <summary>Lays plain values out as Arrow's arrays.</summary>
internal static class ArrowWriting
{
    public static RecordBatch Batch(DataType columns, object?[][] rows)
    {
        var fields = ArrowTypes.FieldsOf(columns);
        return new(
            new Schema(fields, null), Fields(columns, fields, rows).Select(ArrowArrayFactory.BuildArray), rows.Length);
    }

    private static ArrayData[] Fields(DataType type, IReadOnlyList<Field> fields, object?[]?[] rows) =>
        [.. fields.Select((field, i) =>
        {
            try
            {
                return Column(type.Children[i], field.DataType, [.. rows.Select(row => row?[i])]);
            }
            catch (MismatchException e) when (e.Passes(field.Name))
            {
                throw;
            }
        })];

    private static ArrayData Column(DataType type, IArrowType arrow, object?[] values)
    {
        var (buffers, children) = type.Kind switch
        {
            TypeKind.Struct =>
                ([], Fields(type, ((StructType)arrow).Fields, [.. values.Select(value => ((Row?)value)?.Values)])),
            TypeKind.List =>
                List(type, (ListType)arrow, [.. values.Select(value => (IReadOnlyCollection<object?>?)value ?? [])]),
            TypeKind.Map =>
                Map(type, (MapType)arrow, [.. values.Select(value => (Dictionary<object, object?>?)value ?? [])]),
            TypeKind.String or TypeKind.Binary => (Bytes(values), null),
            _ => ([Fixed(type, values)], null),
        };
        return new(
            arrow, values.Length, values.Count(value => value is null), 0,
            [Bits(values, value => value is not null), .. buffers], children);
    }

    private static (ArrowBuffer[], ArrayData[]?) List(
        DataType type, ListType arrow, IReadOnlyCollection<object?>[] lists)
    {
        var elements = Column(type.Children[0], arrow.ValueDataType, [.. lists.SelectMany(list => list)]);
        return ([Offsets(lists.Select(list => list.Count))], [elements]);
    }

    private static (ArrowBuffer[], ArrayData[]?) Map(DataType type, MapType arrow, Dictionary<object, object?>[] maps)
    {
        var keys = Column(type.Children[0], arrow.KeyField.DataType, [.. maps.SelectMany(map => map.Keys)]);
        var values = Column(type.Children[1], arrow.ValueField.DataType, [.. maps.SelectMany(map => map.Values)]);
        var entries = new ArrayData(arrow.KeyValueType, keys.Length, 0, 0, [ArrowBuffer.Empty], [keys, values]);
        return ([Offsets(maps.Select(map => map.Count))], [entries]);
    }

    private static ArrowBuffer[] Bytes(object?[] values)
    {
        var all = values.Select(value => value is null ? [] : value as byte[] ?? Utf8Text.Encode(ValueText.Of(value)))
            .ToArray();
        var (offsets, data) = (Offsets(all.Select(bytes => bytes.Length)), new ArrowBuffer.Builder<byte>());
        foreach (var bytes in all)
            data.Append(bytes.AsSpan());
        return [offsets, data.Build()];
    }

    private static ArrowBuffer Fixed(DataType type, object?[] values) => type.Kind switch
    {
        TypeKind.Boolean => Bits(values, value => value is true),
        TypeKind.Int8 => Buffer(values, value => (sbyte)value),
        TypeKind.Int16 => Buffer(values, value => (short)value),
        TypeKind.Int32 => Buffer(values, value => (int)value),
        TypeKind.Int64 => Buffer(values, value => (long)value),
        TypeKind.UInt8 => Buffer(values, value => (byte)value),
        TypeKind.UInt16 => Buffer(values, value => (ushort)value),
        TypeKind.UInt32 => Buffer(values, value => (uint)value),
        TypeKind.UInt64 => Buffer(values, value => (ulong)value),
        TypeKind.Float => Buffer(values, value => (float)value),
        TypeKind.Double => Buffer(values, value => (double)value),
        TypeKind.Decimal => Buffer(values, value => (Int128)Decimals.Unscaled((decimal)value, type)),
        TypeKind.Date => Buffer(values, value => Temporal.Days((DateOnly)value)),
        _ => Buffer(values, Temporal.Microseconds),
    };

    private static ArrowBuffer Buffer<T>(object?[] values, Func<object, T> store)
        where T : struct => new ArrowBuffer.Builder<T>(values.Length)
            .AppendRange(values.Select(value => value is null ? default : store(value))).Build();

    private static ArrowBuffer Bits(object?[] values, Func<object?, bool> isSet) =>
        new ArrowBuffer.BitmapBuilder(values.Length).AppendRange(values.Select(isSet)).Build();

    private static ArrowBuffer Offsets(IEnumerable<int> lengths)
    {
        var (offsets, end) = (new ArrowBuffer.Builder<int>().Append(0), 0L);
        foreach (var length in lengths)
        {
            if ((end += length) > int.MaxValue)
                throw new MismatchException("its column passes 2 GiB. Lower maxRecordsPerBatch");
            offsets.Append((int)end);
        }

        return offsets.Build();
    }
}
