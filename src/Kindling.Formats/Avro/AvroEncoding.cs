using System.Globalization;
using System.Text.Json.Nodes;
using Avro.IO;

namespace Kindling.Formats;

/// <summary>Columns as Spark describes and encodes them: every value is a union of its type and null.</summary>
internal static class AvroEncoding
{
    private static readonly DataType UInt64 = DataType.Decimal(20, 0);

    /// <exception cref="ArgumentException">Avro cannot describe the columns.</exception>
    public static string SchemaOf(DataType columns)
    {
        var schema = Schema(columns, "topLevelRecord", "").ToJsonString(new() { MaxDepth = 5 * DataType.MaxDepth });
        try
        {
            AvroSchemas.Parse(schema);
            return schema;
        }
        catch (MismatchException e)
        {
            throw new ArgumentException(e.At("The records cannot be stored as Avro"), e);
        }
    }

    public static void WriteFields(BinaryEncoder encoder, DataType type, object?[] values)
    {
        var i = 0;
        try
        {
            for (; i < values.Length; i++)
                Write(encoder, type.Children[i], values[i]);
        }
        catch (MismatchException e) when (e.Passes(type.Names[i]))
        {
        }
    }

    private static JsonArray Optional(DataType type, string name, string space) =>
        [Schema(type, name, space), (JsonNode)"null"];

    private static JsonNode Schema(DataType type, string name, string space)
    {
        var inner = space.Length == 0 ? name : $"{space}.{name}";
        return type.Kind switch
        {
            TypeKind.Boolean => "boolean",
            TypeKind.Int8 or TypeKind.Int16 or TypeKind.Int32 or TypeKind.UInt8 or TypeKind.UInt16 => "int",
            TypeKind.Int64 or TypeKind.UInt32 => "long",
            TypeKind.UInt64 => Schema(UInt64, name, space),
            TypeKind.Float => "float",
            TypeKind.Double => "double",
            TypeKind.Binary => "bytes",
            TypeKind.Date => Logical("int", "date"),
            TypeKind.Time => Logical("long", "time-micros"),
            TypeKind.Timestamp => Logical("long", "timestamp-micros"),
            TypeKind.LocalTimestamp => Logical("long", "local-timestamp-micros"),
            TypeKind.Decimal => Decimal(type, inner),
            TypeKind.List => new JsonObject { ["type"] = "array", ["items"] = Optional(type.Children[0], name, space) },
            TypeKind.Map when type.Children[0].IsNested || type.Children[0].Kind == TypeKind.Binary =>
                throw new ArgumentException(
                    $"The keys of an Avro map are text, and those of '{name}' are {type.Children[0]}."),
            TypeKind.Map => new JsonObject { ["type"] = "map", ["values"] = Optional(type.Children[1], name, space) },
            TypeKind.Struct => Record(type, name, space, inner),
            _ => "string",
        };
    }

    private static JsonObject Logical(string stored, string logical) =>
        new() { ["type"] = stored, ["logicalType"] = logical };

    private static JsonObject Decimal(DataType type, string space) => new()
    {
        ["type"] = "fixed",
        ["name"] = "fixed",
        ["namespace"] = space,
        ["size"] = Decimals.BytesFor(type.Precision),
        ["logicalType"] = "decimal",
        ["precision"] = type.Precision,
        ["scale"] = type.Scale,
    };

    private static JsonObject Record(DataType type, string name, string space, string inner)
    {
        var record = new JsonObject { ["type"] = "record", ["name"] = name };
        if (space.Length > 0)
            record["namespace"] = space;
        record["fields"] = new JsonArray([.. type.Names.Zip(type.Children, (field, child) =>
            new JsonObject { ["name"] = Checked(field), ["type"] = Optional(child, field, inner) })]);
        return record;
    }

    private static string Checked(string name) =>
        name.Length > 0 && !char.IsDigit(name[0]) && name.All(c => c == '_' || char.IsLetterOrDigit(c))
            ? name
            : throw new ArgumentException(
                $"Avro allows only letters, digits and _ in a field's name, and no digit first. Rename '{name}'.");

    private static void Write(BinaryEncoder encoder, DataType type, object? value)
    {
        encoder.WriteUnionIndex(value is null ? 1 : 0);
        switch (value)
        {
            case null:
                break;
            case Row row:
                WriteFields(encoder, type, row.Values);
                break;
            case IReadOnlyCollection<object?> items:
                encoder.SetItemCount(items.Count);
                foreach (var item in items)
                    Write(encoder, type.Children[0], item);
                encoder.WriteArrayEnd();
                break;
            case Dictionary<object, object?> map:
                encoder.SetItemCount(map.Count);
                foreach (var (key, item) in map)
                {
                    WriteScalar(encoder, new(TypeKind.String), key);
                    Write(encoder, type.Children[1], item);
                }

                encoder.WriteMapEnd();
                break;
            default:
                WriteScalar(encoder, type.Kind == TypeKind.UInt64 ? UInt64 : type, value);
                break;
        }
    }

    private static void WriteScalar(BinaryEncoder encoder, DataType type, object value)
    {
        switch (type.Kind)
        {
            case TypeKind.Boolean:
                encoder.WriteBoolean((bool)value);
                break;
            case TypeKind.Float:
                encoder.WriteFloat((float)value);
                break;
            case TypeKind.Double:
                encoder.WriteDouble((double)value);
                break;
            case TypeKind.Decimal:
                var number = Convert.ToDecimal(value, CultureInfo.InvariantCulture);
                encoder.WriteFixed(Decimals.ToBytes(number, type, Decimals.BytesFor(type.Precision)));
                break;
            case TypeKind.String or TypeKind.Binary:
                encoder.WriteBytes(value as byte[] ?? Utf8Text.Encode(ValueText.Of(value)));
                break;
            default:
                encoder.WriteLong(value switch
                {
                    DateOnly date => Temporal.Days(date),
                    TimeOnly or DateTime or DateTimeOffset => Temporal.Microseconds(value),
                    _ => Convert.ToInt64(value, CultureInfo.InvariantCulture),
                });
                break;
        }
    }
}
