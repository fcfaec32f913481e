using System.Collections.Immutable;
using System.Globalization;
using System.Numerics;
using Apache.Arrow;
using Apache.Arrow.Arrays;
using Apache.Arrow.Types;

namespace Kindling.Formats;

/// <summary>
/// Reads the plain values of Arrow's arrays. Times and decimals are converted here, since the library rounds.
/// </summary>
internal static class ArrowReading
{
    private static readonly Temporal Times = new(TruncatesNanoseconds: false);

    public static Func<int, object?> Reader(IArrowArray array, Mapper wanted)
    {
        if (array is NullArray)
            return _ => null;
        var read = Nested(array, wanted) ?? Time(array) ?? Decimal(array, wanted.Kind == TypeKind.String)
            ?? Scalar(array);
        return i => array.IsNull(i) ? null : read(i);
    }

    private static Func<int, object?> Scalar(IArrowArray array) => array switch
    {
        BooleanArray values => i => values.GetValue(i),
        Int8Array values => i => values.Values[i],
        Int16Array values => i => values.Values[i],
        Int32Array values => i => values.Values[i],
        Int64Array values => i => values.Values[i],
        UInt8Array values => i => values.Values[i],
        UInt16Array values => i => values.Values[i],
        UInt32Array values => i => values.Values[i],
        UInt64Array values => i => values.Values[i],
        HalfFloatArray values => i => (float)values.Values[i],
        FloatArray values => i => values.Values[i],
        DoubleArray values => i => values.Values[i],
        StringArray values => i => Utf8Text.Decode(values.GetBytes(i)),
        LargeStringArray values => i => Utf8Text.Decode(values.GetBytes(i)),
        StringViewArray values => i => Utf8Text.Decode(values.GetBytes(i)),
        BinaryArray values => i => values.GetBytes(i).ToArray(),
        LargeBinaryArray values => i => values.GetBytes(i).ToArray(),
        BinaryViewArray values => i => values.GetBytes(i).ToArray(),
        FixedSizeBinaryArray values => i => values.GetBytes(i).ToArray(),
        _ => throw new MismatchException(
            $"Arrow's type {array.Data.DataType.Name} is not supported. Use a record without that column"),
    };

    private static Func<int, object?>? Time(IArrowArray array)
    {
        var unit = (array.Data.DataType switch { TimeBasedType time => time.Unit, _ => TimeUnit.Millisecond }) switch
        {
            TimeUnit.Second => Temporal.Second,
            TimeUnit.Millisecond => Temporal.Millisecond,
            TimeUnit.Microsecond => Temporal.Microsecond,
            _ => Temporal.Nanosecond,
        };
        return array switch
        {
            Date32Array values => i => Times.Date(values.Values[i]),
            Date64Array values => i => DateOnly.FromDateTime(Times.Timestamp(values.Values[i], unit, isUtc: false)),
            Time32Array values => i => Times.Time(values.Values[i], unit),
            Time64Array values => i => Times.Time(values.Values[i], unit),
            DurationArray values => i => Times.Duration(values.Values[i], unit),
            TimestampArray values =>
                i => Times.Timestamp(values.Values[i], unit, ((TimestampType)values.Data.DataType).IsTimeZoneAware),
            _ => null,
        };
    }

    private static Func<int, object?>? Decimal(IArrowArray array, bool asText)
    {
        int? scale = array.Data.DataType switch
        {
            Decimal32Type type => type.Scale,
            Decimal64Type type => type.Scale,
            Decimal128Type type => type.Scale,
            Decimal256Type type => type.Scale,
            _ => null,
        };
        return scale is not { } known || array is not FixedSizeBinaryArray values ? null
            : asText ? i => Decimals.ToText(new BigInteger(values.GetBytes(i)), known)
            : i => Decimals.ToDecimal(new BigInteger(values.GetBytes(i)), known);
    }

    private static Func<int, object?>? Nested(IArrowArray array, Mapper wanted) => array switch
    {
        DictionaryArray coded => Decoded(Reader(coded.Indices, Mapper.Any), Reader(coded.Dictionary, wanted)),
        StructArray record => Struct(record, wanted),
        MapArray map => Map(map, Reader(map.Keys, wanted.Key), Reader(map.Values, wanted.Element)),
        ListArray list => List(list.Values, wanted, i => (list.ValueOffsets[i], list.GetValueLength(i))),
        LargeListArray list =>
            List(list.Values, wanted, i => (checked((int)list.ValueOffsets[i]), list.GetValueLength(i))),
        ListViewArray list => List(list.Values, wanted, i => (list.ValueOffsets[i], list.GetValueLength(i))),
        FixedSizeListArray { Data.DataType: FixedSizeListType { ListSize: var size } } list =>
            List(list.Values, wanted, i => ((list.Offset + i) * size, size)),
        _ => null,
    };

    private static Func<int, object?> Decoded(Func<int, object?> indices, Func<int, object?> values) =>
        i => values(Convert.ToInt32(indices(i), CultureInfo.InvariantCulture));

    private static Func<int, object?> List(
        IArrowArray elements, Mapper wanted, Func<int, (int Start, int Count)> rangeOf)
    {
        var read = Reader(elements, wanted.Element);
        return i => Enumerable.Range(rangeOf(i).Start, rangeOf(i).Count).Select(read).ToList();
    }

    private static Func<int, object?> Map(MapArray array, Func<int, object?> keys, Func<int, object?> values) => i =>
    {
        var map = Plain.NewMap();
        foreach (var entry in Enumerable.Range(array.ValueOffsets[i], array.GetValueLength(i)))
            map[keys(entry) ?? throw Plain.NullKey()] = values(entry);
        return map;
    };

    private static Func<int, object?> Struct(StructArray array, Mapper wanted)
    {
        ImmutableArray<string> all = [.. ((StructType)array.Data.DataType).Fields.Select(field => field.Name)];
        var fields = wanted.Select(all).Index().Where(field => field.Item is not null).ToArray();
        ImmutableArray<string> names = [.. fields.Select(field => all[field.Index])];
        var readers = fields.Select(field => Reader(array.Fields[field.Index], field.Item!)).ToArray();
        return i => new Row(names, [.. readers.Select(read => read(i))]);
    }
}
