using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Nodes;
using Avro;

namespace Kindling.Formats;

/// <summary>Parses Avro schemas, and gives them the types that Spark gives them.</summary>
internal static class AvroSchemas
{
    private const string Annotation = "annotation";
    private const int MaxTypes = 100_000;

    private static readonly string[] Needed =
        ["type", "name", "namespace", "fields", "symbols", "items", "values", "size", "precision", "scale"];

    /// <summary>The library takes JSON of up to 64 levels, which is 15 optional records inside each other.</summary>
    public static Schema Parse(string json)
    {
        try
        {
            var root = JsonNode.Parse(json, null, new() { CommentHandling = JsonCommentHandling.Skip });
            Simplify(root);
            return Schema.Parse(root?.ToJsonString() ?? "");
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // The library lets through whatever a malformed schema happens to cause.
            throw new MismatchException(
                $"the schema is not valid or supported: {e.Message[..Math.Min(e.Message.Length, 300)].TrimEnd('.')}");
        }
    }

    /// <summary>The column types. One that holds itself, or grows beyond reason, is unknown.</summary>
    public static DataType[] TypesOf(IEnumerable<Schema> schemas)
    {
        var count = 0;
        return [.. schemas.Select(schema => TypeOf(schema, []))];

        DataType TypeOf(Schema schema, ImmutableArray<Schema> above)
        {
            if (++count > MaxTypes || above.Length >= DataType.MaxDepth
                || above.Any(each => ReferenceEquals(each, schema)))
                return DataType.Unknown;
            above = above.Add(schema);
            return schema switch
            {
                null => throw Undefined(),
                RecordSchema record => DataType.Struct(
                    [.. record.Fields.Select(field => field.Name)],
                    record.Fields.Select(field => TypeOf(field.Schema, above))),
                ArraySchema array => DataType.List(TypeOf(array.ItemSchema, above)),
                MapSchema map => DataType.Map(new(TypeKind.String), TypeOf(map.ValueSchema, above)),
                UnionSchema union => Choices(union) switch
                {
                    [] => DataType.Unknown,
                    [var only] => TypeOf(only, above),
                    var choices when Widened(choices) is { } kind => new(kind),
                    var choices =>
                        DataType.Struct(MemberNames(choices.Length), choices.Select(choice => TypeOf(choice, above))),
                },
                _ => ScalarOf(schema).Type,
            };
        }
    }

    /// <summary>The type of a scalar, and the unit of a time. An annotation that does not fit is ignored.</summary>
    public static (DataType Type, long Unit) ScalarOf(Schema schema)
    {
        var annotation = schema.GetProperty(Annotation)?.Trim('"') ?? "";
        var unit = annotation.Split('-')[^1] switch
        {
            "millis" => Temporal.Millisecond,
            "micros" => Temporal.Microsecond,
            _ => Temporal.Nanosecond,
        };
        if (annotation == "decimal" && schema.Tag is Schema.Type.Bytes or Schema.Type.Fixed
            && Number("precision") is > 0 and var precision)
            return (DataType.Decimal(precision, Number("scale")), unit);
        return (new((schema.Tag, annotation) switch
        {
            (Schema.Type.Int, "date") => TypeKind.Date,
            (Schema.Type.Int, "time-millis") or (Schema.Type.Long, "time-micros") => TypeKind.Time,
            (Schema.Type.Long, "timestamp-millis" or "timestamp-micros" or "timestamp-nanos") => TypeKind.Timestamp,
            (Schema.Type.Long, "local-timestamp-millis" or "local-timestamp-micros" or "local-timestamp-nanos") =>
                TypeKind.LocalTimestamp,
            (_, "uuid") when schema is FixedSchema { Size: 16 } => TypeKind.String,
            (Schema.Type.Null, _) => TypeKind.Unknown,
            (Schema.Type.Boolean, _) => TypeKind.Boolean,
            (Schema.Type.Int, _) => TypeKind.Int32,
            (Schema.Type.Long, _) => TypeKind.Int64,
            (Schema.Type.Float, _) => TypeKind.Float,
            (Schema.Type.Double, _) => TypeKind.Double,
            (Schema.Type.String or Schema.Type.Enumeration, _) => TypeKind.String,
            _ => TypeKind.Binary,
        }), unit);

        int Number(string property) =>
            int.TryParse(schema.GetProperty(property)?.Trim('"'), out var number) ? number : 0;
    }

    /// <summary>The library gives null for a type whose name it does not know.</summary>
    public static MismatchException Undefined() => new("the schema uses a type that it does not define");

    public static Schema[] Choices(UnionSchema union) =>
        [.. union.Schemas.Where(schema => schema.Tag != Schema.Type.Null)];

    public static ImmutableArray<string> MemberNames(int count) =>
        [.. Enumerable.Range(0, count).Select(i => $"member{i}")];

    /// <summary>The larger type, if the choice is between int and long or between float and double.</summary>
    public static TypeKind? Widened(Schema[] choices) =>
        choices.Select(choice => ScalarOf(choice).Type.Kind).Order().ToArray() switch
        {
            [TypeKind.Int32, TypeKind.Int64] => TypeKind.Int64,
            [TypeKind.Float, TypeKind.Double] => TypeKind.Double,
            _ => null,
        };

    // The library refuses logical types that the specification allows, and forgets that of a fixed type which is
    // used again by name, so it sees them as a plain property. Defaults and the like play no part in reading.
    private static void Simplify(JsonNode? node)
    {
        if (node is JsonObject type)
        {
            var logical = type["logicalType"] as JsonValue;
            foreach (var name in type.Select(property => property.Key).Except(Needed).ToArray())
                type.Remove(name);
            if (logical is not null)
                type[Annotation] = logical;

            // The library's own writer puts the annotation around the type that it belongs to.
            if (logical is not null && type["name"] is null && type["type"] is JsonObject inner)
            {
                type.Remove("type");
                foreach (var (name, value) in inner)
                    type[name] = value?.DeepClone();
            }
        }

        foreach (var child in (node as JsonObject)?.Select(property => property.Value) ?? node as JsonArray ?? [])
            Simplify(child);
    }
}
