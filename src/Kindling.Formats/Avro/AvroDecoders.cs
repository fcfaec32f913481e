using System.Buffers.Binary;
using System.Collections.Immutable;
using Avro;

namespace Kindling.Formats;

internal delegate object? AvroDecoder(AvroInput input, int depth);

/// <summary>A field of a record. One that is not wanted is still decoded, as far as it takes to pass it.</summary>
internal sealed record AvroField(string Name, AvroDecoder Decode, bool IsWanted)
{
    public object? Read(AvroInput input, int depth, Slot? slot = null)
    {
        try
        {
            input.CountValue();
            var value = Decode(input, depth);
            slot?.Set(value);
            return value;
        }
        catch (MismatchException e) when (e.Passes(Name))
        {
            throw;
        }
    }
}

/// <summary>Makes the decoders for what a .NET type wants of a schema. A null mapper wants nothing.</summary>
internal sealed class AvroDecoders(Temporal temporal)
{
    private readonly Dictionary<(string Record, Mapper? Wanted), AvroDecoder> _records = [];

    public AvroField Field(string name, Schema schema, Mapper? wanted) =>
        new(name, Create(schema, wanted), wanted is not null);

    private static AvroDecoder Stored(Schema schema, Mapper? wanted) => schema switch
    {
        { Tag: Schema.Type.Null } => (_, _) => null,
        { Tag: Schema.Type.Boolean } => (input, _) => input.ReadBoolean(),
        { Tag: Schema.Type.Int } => (input, _) => input.ReadInt(),
        { Tag: Schema.Type.Long } => (input, _) => input.ReadLong(),
        { Tag: Schema.Type.Float } => (input, _) => BinaryPrimitives.ReadSingleLittleEndian(input.Take(sizeof(float))),
        { Tag: Schema.Type.Double } =>
            (input, _) => BinaryPrimitives.ReadDoubleLittleEndian(input.Take(sizeof(double))),
        EnumSchema symbols => (input, _) => symbols.Symbols[input.ReadIndex(symbols.Count)],
        _ when wanted is null => (input, _) => Bytes(schema, input).Length,
        { Tag: Schema.Type.String } when wanted.Kind != TypeKind.Binary =>
            (input, _) => Utf8Text.Decode(input.ReadBytes()),
        _ => (input, _) => Bytes(schema, input).ToArray(),
    };

    private static ReadOnlySpan<byte> Bytes(Schema schema, AvroInput input) =>
        schema is FixedSchema fixedSize ? input.Take(fixedSize.Size) : input.ReadBytes();

    private static AvroDecoder List(AvroDecoder element) => (input, depth) =>
    {
        var list = new List<object?>();
        while (input.ReadCount() is > 0 and var count)
        {
            for (; count > 0; count--)
            {
                input.CountValue();
                list.Add(element(input, DataType.Deeper(depth)));
            }
        }

        return list;
    };

    private static AvroDecoder Map(AvroDecoder value) => (input, depth) =>
    {
        var map = Plain.NewMap();
        while (input.ReadCount() is > 0 and var count)
        {
            for (; count > 0; count--)
                map[Utf8Text.Decode(input.ReadBytes())] = value(input, DataType.Deeper(depth));
        }

        return map;
    };

    private AvroDecoder Create(Schema schema, Mapper? wanted) => schema switch
    {
        null => throw AvroSchemas.Undefined(),
        RecordSchema record => Record(record, wanted),
        ArraySchema array => List(Create(array.ItemSchema, wanted?.Element)),
        MapSchema map => Map(Create(map.ValueSchema, wanted?.Element)),
        UnionSchema union => Union(union, wanted),
        _ => (wanted is null ? null : Logical(schema, wanted)) ?? Stored(schema, wanted),
    };

    private AvroDecoder? Logical(Schema schema, Mapper wanted)
    {
        var (type, unit) = AvroSchemas.ScalarOf(schema);
        var isUtc = type.Kind == TypeKind.Timestamp;
        return type.Kind switch
        {
            TypeKind.Decimal when wanted.Kind == TypeKind.String =>
                (input, _) => Decimals.ToText(Decimals.Unscaled(Bytes(schema, input)), type.Scale),
            TypeKind.Decimal => (input, _) => Decimals.ToDecimal(Decimals.Unscaled(Bytes(schema, input)), type.Scale),
            TypeKind.Date => (input, _) => temporal.Date(input.ReadInt()),
            TypeKind.Time => (input, _) => temporal.Time(input.ReadLong(), unit),
            TypeKind.Timestamp or TypeKind.LocalTimestamp =>
                (input, _) => temporal.Timestamp(input.ReadLong(), unit, isUtc),
            TypeKind.String when schema is FixedSchema => (input, _) => new Guid(Bytes(schema, input), bigEndian: true),
            _ => null,
        };
    }

    // As in Spark, two sizes of one kind of number are the larger, and other choices are a struct of member0, member1…
    private AvroDecoder Union(UnionSchema union, Mapper? wanted)
    {
        var choices = AvroSchemas.Choices(union);
        var widened = AvroSchemas.Widened(choices) is { } kind ? Mapper.Of(Inference.ClrType(kind)) : null;
        var names = AvroSchemas.MemberNames(choices.Length);
        var isStruct = choices.Length > 1 && widened is null && wanted is { Kind: TypeKind.Unknown or TypeKind.Struct };
        var members = isStruct ? wanted!.Select(names) : null;
        AvroDecoder[] branches = [.. union.Schemas.Select(Branch)];
        return (input, depth) => branches[input.ReadIndex(branches.Length)](input, depth);

        AvroDecoder Branch(Schema schema)
        {
            var member = Array.FindIndex(choices, choice => ReferenceEquals(choice, schema));
            var decode = Create(schema, members is null || member < 0 ? wanted : members[member]);
            return member < 0 ? decode
                : widened is not null ? (input, depth) => widened.FromBoxed(decode(input, depth))
                : !isStruct ? decode
                : (input, depth) =>
                {
                    var values = new object?[names.Length];
                    values[member] = decode(input, DataType.Deeper(depth));
                    return new Row(names, values);
                };
        }
    }

    // The fields are bound on first use, since a record may hold itself and a schema may chain any number of records.
    private AvroDecoder Record(RecordSchema record, Mapper? wanted)
    {
        if (_records.TryGetValue((record.Fullname, wanted), out var known))
            return known;
        AvroField[]? fields = null;
        ImmutableArray<string> names = [];
        return _records[(record.Fullname, wanted)] = (input, depth) =>
        {
            if (fields is null)
            {
                var mappers = wanted?.Select([.. record.Fields.Select(field => field.Name)]);
                fields = [.. record.Fields.Select((field, i) => Field(field.Name, field.Schema, mappers?[i]))];
                names = [.. fields.Where(field => field.IsWanted).Select(field => field.Name)];
            }

            var (values, next) = (new object?[names.Length], 0);
            foreach (var field in fields)
            {
                var value = field.Read(input, DataType.Deeper(depth));
                if (field.IsWanted)
                    values[next++] = value;
            }

            return new Row(names, values);
        };
    }
}
