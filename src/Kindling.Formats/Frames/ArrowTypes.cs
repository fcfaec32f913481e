using Apache.Arrow;
using Apache.Arrow.Types;

namespace Kindling.Formats;

/// <summary>Arrow's types for those of columns, and back.</summary>
internal static class ArrowTypes
{
    private static readonly (TypeKind Kind, IArrowType Type)[] Scalars =
    [
        (TypeKind.Boolean, BooleanType.Default),
        (TypeKind.Int8, Int8Type.Default),
        (TypeKind.Int16, Int16Type.Default),
        (TypeKind.Int32, Int32Type.Default),
        (TypeKind.Int64, Int64Type.Default),
        (TypeKind.UInt8, UInt8Type.Default),
        (TypeKind.UInt16, UInt16Type.Default),
        (TypeKind.UInt32, UInt32Type.Default),
        (TypeKind.UInt64, UInt64Type.Default),
        (TypeKind.Float, FloatType.Default),
        (TypeKind.Double, DoubleType.Default),
        (TypeKind.String, StringType.Default),
        (TypeKind.Binary, BinaryType.Default),
        (TypeKind.Date, Date32Type.Default),
        (TypeKind.Time, new Time64Type(TimeUnit.Microsecond)),
        (TypeKind.Timestamp, new TimestampType(TimeUnit.Microsecond, "UTC")),
        (TypeKind.LocalTimestamp, new TimestampType(TimeUnit.Microsecond, (string?)null)),
    ];

    public static IArrowType Of(DataType type) => type.Kind switch
    {
        TypeKind.Decimal => new Decimal128Type(type.Precision, type.Scale),
        TypeKind.List => new ListType(Of(type.Children[0])),
        TypeKind.Map => new MapType(Of(type.Children[0]), Of(type.Children[1])),
        TypeKind.Struct => new StructType(FieldsOf(type)),
        _ => Scalars.Single(scalar => scalar.Kind == type.Kind).Type,
    };

    public static Field[] FieldsOf(DataType type) =>
        [.. type.Names.Zip(type.Children, (name, child) => new Field(name, Of(child), nullable: true))];

    /// <summary>Unknown where there is no exact match; the values then tell.</summary>
    public static DataType From(IArrowType type) => type switch
    {
        Decimal128Type number => DataType.Decimal(number.Precision, number.Scale),
        TimestampType time => new(time.IsTimeZoneAware ? TypeKind.Timestamp : TypeKind.LocalTimestamp),
        DictionaryType dictionary => From(dictionary.ValueType),
        MapType map => DataType.Map(From(map.KeyField.DataType), From(map.ValueField.DataType)),
        ListType list => DataType.List(From(list.ValueDataType)),
        StructType record => DataType.Struct(
            [.. record.Fields.Select(field => field.Name)], record.Fields.Select(field => From(field.DataType))),
        _ => new(Scalars.FirstOrDefault(scalar => scalar.Type.TypeId == type.TypeId).Kind),
    };
}
