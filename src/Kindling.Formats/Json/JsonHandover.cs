using System.Collections.Concurrent;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Kindling.Formats;

/// <summary>Leaves to System.Text.Json the types and members that have a converter, or have no columns.</summary>
internal static class JsonHandover
{
    private static readonly ConcurrentDictionary<object, JsonSerializerOptions?> Cache = new();

    private static readonly JsonSerializerOptions Plain = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        IncludeFields = true,
        MaxDepth = DataType.MaxDepth,
        PropertyNameCaseInsensitive = true,
    };

    /// <summary>The serializer's options for a type, or null if it is mapped as in the other formats.</summary>
    public static JsonSerializerOptions? Of(Mapper mapper) => Cache.GetOrAdd(
        mapper, static (_, mapper) => IsOpaque(mapper) || MapperChoice.HasOwnJson(mapper.Type) ? Plain : null, mapper);

    public static JsonSerializerOptions? Of(RecordField field) => !field.HasJsonConverter ? null : Cache.GetOrAdd(
        field,
        static (_, field) => ConverterOf(field) is { } converter ? new(Plain) { Converters = { converter } } : Plain,
        field);

    public static object? Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options)
    {
        try
        {
            return JsonSerializer.Deserialize(ref reader, type, options);
        }
        catch (JsonException e)
        {
            throw new MismatchException(e.Message.Split(" Path:")[0].TrimEnd('.'));
        }
    }

    private static bool IsOpaque(Mapper mapper) =>
        mapper.Kind == TypeKind.Unknown && mapper is not (AnyMapper or RowMapper) && mapper.Underlying == mapper;

    private static JsonConverter? ConverterOf(RecordField field) =>
        field.Attribute<JsonConverterAttribute>() is var attribute && attribute is { ConverterType: { } type }
            ? (JsonConverter?)Activator.CreateInstance(type)
            : attribute?.CreateConverter(field.Type);
}
