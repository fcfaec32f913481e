using System.Buffers;
using System.Collections;
using System.Numerics;
using System.Text;
using System.Text.Json;

namespace Kindling.Formats;

/// <summary>
/// Writes records as Spark does: no spaces, no escapes but those that JSON needs, and Java's numbers.
/// </summary>
internal sealed class JsonLineWriter(Stream target, JsonOptions options) : IDisposable
{
    private static readonly SearchValues<byte> NeedEscapes =
        SearchValues.Create([.. Enumerable.Range(0, ' ').Select(code => (byte)code), (byte)'"', (byte)'\\']);

    private readonly ArrayBufferWriter<byte> _line = new();
    private Utf8JsonWriter? _serializerOutput;

    public void WriteLine<T>(T record)
    {
        _line.ResetWrittenCount();
        if (options.Serializer is { } serializer)
            Serialize(record, typeof(T), serializer);
        else
            Write(record, Mapper.Of<T>(), depth: 0);
        _line.Write("\n"u8);
        target.Write(_line.WrittenSpan);
    }

    public void Dispose() => _serializerOutput?.Dispose();

    // Indentation would break a record over several lines, so the writer is made here.
    private void Serialize(object? value, Type type, JsonSerializerOptions serializer)
    {
        _serializerOutput ??= new(_line, new() { Encoder = serializer.Encoder });
        _serializerOutput.Reset();
        JsonSerializer.Serialize(_serializerOutput, value, type, serializer);
    }

    private void Write(object? value, Mapper mapper, int depth)
    {
        value = mapper.Unwrap(value);
        mapper = mapper.Underlying is AnyMapper && value is not null ? Mapper.Of(value.GetType()) : mapper.Underlying;
        if (value is null)
            _line.Write("null"u8);
        else if (mapper.Underlying != mapper)
            Write(value, mapper, depth);
        else if (JsonHandover.Of(mapper) is { } serializer)
            Serialize(value, mapper.Type, serializer);
        else if (PropertiesOf(value, mapper) is { } properties)
            WriteObject(properties, options.IgnoreNullFields && mapper is not IMapMapper, depth);
        else if (mapper.Kind == TypeKind.List)
            WriteArray((IEnumerable)value, mapper.Element, depth);
        else
            WriteScalar(mapper.ToValue(value)!);
    }

    private static IEnumerable<Property>? PropertiesOf(object value, Mapper mapper) => mapper switch
    {
        RowMapper => ((Row)value).Names.Zip(((Row)value).Values, (name, item) => new Property(name, item, Mapper.Any)),
        IRecordMapper record =>
            record.Checked(value).Select(field => new Property(field.Name, field.Get(value), field.Mapper, field)),
        IMapMapper map =>
            map.Entries(value).Select(pair => new Property(KeyText(pair.Key, mapper.Key), pair.Value, mapper.Element)),
        _ => null,
    };

    private static string KeyText(object key, Mapper mapper) =>
        mapper.ToValue(key) is { } plain and not (Row or ICollection)
            ? ValueText.Of(plain)
            : throw MismatchException.Expected("a key that is text, a number or a date", key);

    private void WriteObject(IEnumerable<Property> properties, bool omitsNulls, int depth)
    {
        _line.Write("{"u8);
        var first = true;
        foreach (var (name, value, mapper, field) in properties)
        {
            // A null that is left out would be read as the member's default.
            if (omitsNulls && mapper.Unwrap(value) is null && field?.HasInitialValue != true)
                continue;
            _line.Write(first ? default : ","u8);
            first = false;
            try
            {
                WriteString(name);
                _line.Write(":"u8);
                if (field is not null && JsonHandover.Of(field) is { } serializer)
                    Serialize(value, field.Type, serializer);
                else
                    Write(value, mapper, DataType.Deeper(depth));
            }
            catch (MismatchException e) when (e.Passes(name))
            {
            }
        }

        _line.Write("}"u8);
    }

    private void WriteArray(IEnumerable items, Mapper mapper, int depth)
    {
        _line.Write("["u8);
        var first = true;
        foreach (var item in items)
        {
            _line.Write(first ? default : ","u8);
            first = false;
            Write(item, mapper, DataType.Deeper(depth));
        }

        _line.Write("]"u8);
    }

    private void WriteScalar(object value)
    {
        var isBare = value switch
        {
            double number => double.IsFinite(number),
            float number => float.IsFinite(number),
            _ => value is decimal or BigInteger || value.GetType().IsPrimitive,
        };
        if (isBare)
            Encoding.UTF8.GetBytes(ValueText.Of(value), _line);
        else
            WriteString(ValueText.Of(value));
    }

    // Every encoder of System.Text.Json escapes characters beyond U+FFFF.
    private void WriteString(string text)
    {
        ReadOnlySpan<byte> rest = Utf8Text.Encode(text);
        _line.Write("\""u8);
        for (int next; (next = rest.IndexOfAny(NeedEscapes)) >= 0; rest = rest[(next + 1)..])
        {
            _line.Write(rest[..next]);
            var letter = "\"\\\b\f\n\r\t"u8.IndexOf(rest[next]);
            Encoding.UTF8.GetBytes(
                letter >= 0 ? "\\" + "\"\\bfnrt"[letter] : "\\u00" + Convert.ToHexString(rest.Slice(next, 1)), _line);
        }

        _line.Write(rest);
        _line.Write("\""u8);
    }

    private readonly record struct Property(string Name, object? Value, Mapper Mapper, RecordField? Field = null);
}
