using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Kindling.Serialization;

/// <summary>The settings of a <see cref="JsonSerializerOptions"/>, without its caches of generated code.</summary>
internal sealed class JsonOptionsStandIn : IArrives
{
    private readonly List<(PropertyInfo Property, object? Value)> _settings = [];
    private readonly JsonConverter[] _converters;
    private readonly IJsonTypeInfoResolver[] _resolvers;

    private JsonOptionsStandIn(JsonSerializerOptions options)
    {
        var defaults = new JsonSerializerOptions();
        foreach (var property in options.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance))
        {
            if (!property.CanWrite || property.Name == nameof(options.TypeInfoResolver))
                continue;
            var value = property.GetValue(options);
            if (!Equals(value, property.GetValue(defaults)))
                _settings.Add((property, value));
        }

        _converters = [.. options.Converters];
        _resolvers = [.. options.TypeInfoResolverChain];
    }

    /// <summary>Describes options, and makes the read-only twin that all tasks of this process share.</summary>
    public static object For(object value, out object? shared)
    {
        var options = (JsonSerializerOptions)value;
        shared = options.IsReadOnly ? options : Freeze(new JsonSerializerOptions(options));
        return new JsonOptionsStandIn(options);
    }

    public object Unpack(object? environment)
    {
        var options = new JsonSerializerOptions();
        foreach (var (property, value) in _settings)
            property.SetValue(options, value);
        foreach (var converter in _converters)
            options.Converters.Add(converter);
        foreach (var resolver in _resolvers)
            options.TypeInfoResolverChain.Add(resolver);
        return Freeze(options);
    }

    private static JsonSerializerOptions Freeze(JsonSerializerOptions options)
    {
        // Without a resolver they cannot be frozen, nor used: the serializer will say so.
        if (options.TypeInfoResolver is not null || JsonSerializer.IsReflectionEnabledByDefault)
            options.MakeReadOnly(populateMissingResolver: options.TypeInfoResolver is null);
        return options;
    }
}
