using System.Collections;
using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;

namespace Kindling.Formats;

/// <summary>Picks the mapper of a type.</summary>
internal static class MapperChoice
{
    public static Mapper Create(Type type)
    {
        if (type == typeof(object))
            return new AnyMapper();
        if (type == typeof(Row))
            return new RowMapper();
        if (Scalars.For(type) is { } scalar)
            return scalar;
        if (type.IsEnum)
            return Make(typeof(EnumMapper<>), type);
        if (Nullable.GetUnderlyingType(type) is { } underlying)
            return Make(typeof(NullableMapper<>), underlying);
        if (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(Option<>))
            return Make(typeof(OptionMapper<>), type.GenericTypeArguments);
        if (type.Namespace == "System.Text.Json.Nodes")
            return Make(typeof(OpaqueMapper<>), type);
        if ((ArgumentsOf(type, typeof(IReadOnlyDictionary<,>))
            ?? ArgumentsOf(type, typeof(IDictionary<,>))) is { } pair)
            return Make(typeof(MapMapper<,,>), [type, .. pair]);
        if (ArgumentsOf(type, typeof(IEnumerable<>)) is [var element])
            return Make(typeof(ListMapper<,>), type, element);
        return Make(IsRecord(type) ? typeof(RecordMapper<>) : typeof(OpaqueMapper<>), type);
    }

    public static bool IsTuple(Type type) =>
        type.IsGenericType && type.IsAssignableTo(typeof(ITuple)) && IsFramework(type);

    /// <summary>Whether System.Text.Json was told how to treat the type.</summary>
    public static bool HasOwnJson(Type type) =>
        type.IsDefined(typeof(JsonConverterAttribute), inherit: false)
        || type.IsDefined(typeof(JsonDerivedTypeAttribute), inherit: false);

    private static bool IsRecord(Type type) => IsFramework(type)
        ? IsTuple(type) || (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(KeyValuePair<,>))
        : !type.IsAbstract && !type.IsAssignableTo(typeof(IEnumerable)) && !type.IsAssignableTo(typeof(Delegate));

    private static bool IsFramework(Type type) => type.Namespace is "System" or ['S', 'y', 's', 't', 'e', 'm', '.', ..];

    private static Type[]? ArgumentsOf(Type type, Type definition) => type.GetInterfaces().Prepend(type)
        .FirstOrDefault(each =>
            each.IsGenericType && each.GetGenericTypeDefinition() == definition)?.GenericTypeArguments;

    private static Mapper Make(Type definition, params Type[] arguments) =>
        (Mapper)Activator.CreateInstance(definition.MakeGenericType(arguments))!;
}
