using ParquetSharp;
using ParquetSharp.Schema;

namespace Kindling.Formats;

/// <summary>A field of a Parquet file, with lists and maps freed of the groups that wrap them.</summary>
/// <param name="Name">The name.</param>
/// <param name="Type">The type.</param>
/// <param name="Defined">The definition level from which on it is not null. At the next, a list has elements.</param>
/// <param name="Repeated">The repetition level at which a list or map goes on.</param>
/// <param name="Children">The element, the key and value, or the fields.</param>
/// <param name="Leaf">How a scalar is stored.</param>
internal sealed record ParquetField(
    string Name, DataType Type, int Defined, int Repeated, ParquetField[] Children, ParquetLeaf? Leaf = null);

/// <summary>One column of values. <paramref name="Unit"/> is that of a time, in nanoseconds.</summary>
internal sealed record ParquetLeaf(int Index, PhysicalType Physical, LogicalTypeEnum Logical, int Length, long Unit);

/// <summary>Interprets a file's schema, by the format's rules for the lists and maps of older writers too.</summary>
internal sealed class ParquetSchema
{
    private int _leaves;

    public static ParquetField Read(GroupNode root) => new ParquetSchema().Struct(root, 0, 0, 0);

    private static ParquetField List(string name, int defined, int repeated, ParquetField element) =>
        new(name, DataType.List(element.Type), defined, repeated, [element]);

    private static DataType TypeOf(PhysicalType physical, LogicalType? logical) => logical switch
    {
        DecimalLogicalType number => DataType.Decimal(number.Precision, number.Scale),
        IntLogicalType number =>
            new((number.IsSigned ? TypeKind.Int8 : TypeKind.UInt8) + int.Log2(number.BitWidth / 8)),
        StringLogicalType or EnumLogicalType or JsonLogicalType or UuidLogicalType => new(TypeKind.String),
        DateLogicalType => new(TypeKind.Date),
        TimeLogicalType => new(TypeKind.Time),
        TimestampLogicalType time => new(time.IsAdjustedToUtc ? TypeKind.Timestamp : TypeKind.LocalTimestamp),
        Float16LogicalType => new(TypeKind.Float),
        _ => new(physical switch
        {
            PhysicalType.Boolean => TypeKind.Boolean,
            PhysicalType.Int32 => TypeKind.Int32,
            PhysicalType.Int64 => TypeKind.Int64,
            PhysicalType.Int96 => TypeKind.Timestamp,
            PhysicalType.Float => TypeKind.Float,
            PhysicalType.Double => TypeKind.Double,
            _ => TypeKind.Binary,
        }),
    };

    // The library has no class for the newest annotations, such as geometries. Those columns are read as stored.
    private static LogicalType? LogicalOf(Node node)
    {
        try
        {
            return node.LogicalType;
        }
        catch (ArgumentOutOfRangeException)
        {
            return null;
        }
    }

    private ParquetField Field(Node node, int defined, int repeated, int depth) => node.Repetition switch
    {
        Repetition.Repeated => List(node.Name, defined, repeated + 1, Content(node, defined + 1, repeated + 1, depth)),
        Repetition.Optional => Content(node, defined + 1, repeated, depth),
        _ => Content(node, defined, repeated, depth),
    };

    private ParquetField Content(Node node, int defined, int repeated, int depth)
    {
        using var logical = LogicalOf(node);
        if (node is PrimitiveNode primitive)
        {
            var unit = ((logical as TimestampLogicalType)?.TimeUnit ?? (logical as TimeLogicalType)?.TimeUnit) switch
            {
                TimeUnit.Millis => Temporal.Millisecond,
                TimeUnit.Micros => Temporal.Microsecond,
                _ => Temporal.Nanosecond,
            };
            var leaf = new ParquetLeaf(
                _leaves++, primitive.PhysicalType, logical?.Type ?? LogicalTypeEnum.None, primitive.TypeLength, unit);
            return new(node.Name, TypeOf(leaf.Physical, logical), defined, repeated, [], leaf);
        }

        var group = (GroupNode)node;
        depth = DataType.Deeper(depth);
        if (logical is not (ListLogicalType or MapLogicalType) || group.FieldCount != 1)
            return Struct(group, defined, repeated, depth);
        using var entries = group.Field(0);
        if (entries.Repetition != Repetition.Repeated)
            return Struct(group, defined, repeated, depth);
        if (logical is MapLogicalType && entries is GroupNode { FieldCount: 2 } pair)
        {
            var fields = Struct(pair, defined + 1, repeated + 1, depth).Children;
            return new(node.Name, DataType.Map(fields[0].Type, fields[1].Type), defined, repeated + 1, fields);
        }

        return List(node.Name, defined, repeated + 1, Element(entries, node.Name, defined + 1, repeated + 1, depth));
    }

    // In the standard form the repeated group only wraps the element. In older ones it is the element.
    private ParquetField Element(Node entries, string list, int defined, int repeated, int depth)
    {
        if (entries is GroupNode { FieldCount: 1 } wrapper && entries.Name != "array"
            && entries.Name != list + "_tuple")
        {
            using var element = wrapper.Field(0);
            using var logical = LogicalOf(wrapper);
            if (element.Repetition != Repetition.Repeated || (entries.Name == "list" && logical is not ListLogicalType))
                return Field(element, defined, repeated, depth);
        }

        return Content(entries, defined, repeated, depth);
    }

    private ParquetField Struct(GroupNode group, int defined, int repeated, int depth)
    {
        var fields = new ParquetField[group.FieldCount];
        if (fields.Length == 0 && depth > 0)
            throw new MismatchException($"the group '{group.Name}' has no fields");
        for (var i = 0; i < fields.Length; i++)
        {
            using var node = group.Field(i);
            fields[i] = Field(node, defined, repeated, depth);
        }

        var type = DataType.Struct([.. fields.Select(field => field.Name)], fields.Select(field => field.Type));
        return new(group.Name, type, defined, repeated, fields);
    }
}
