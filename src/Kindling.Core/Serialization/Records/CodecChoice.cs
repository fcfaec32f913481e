using System.Reflection;

namespace Kindling.Serialization;

/// <summary>Picks the codec of a type that holds references.</summary>
internal static class CodecChoice
{
    public static Codec<T> Create<T>()
    {
        try
        {
            return Generics.DefinitionOf(typeof(T)) == typeof(ValueTuple<,>)
                ? Generics.Create<Codec<T>>(typeof(PairCodec<,>), typeof(T).GenericTypeArguments)
                : CreateTyped<T>() ?? new GraphCodec<T>(isImmutable: false);
        }
        catch (Exception error) when (error is TypeInitializationException or TargetInvocationException
            or TypeLoadException or IOException or NotSupportedException)
        {
            // A type that cannot be examined fails when a value of it travels, where the job can report it.
            return new GraphCodec<T>(isImmutable: false);
        }
    }

    private static Codec<T>? CreateTyped<T>()
    {
        var type = typeof(T);
        if (Nullable.GetUnderlyingType(type) is { } underlying)
            return Generics.Create<Codec<T>>(typeof(NullableCodec<>), underlying);
        if (!type.IsValueType && !TreeShape.Fits(type))
            return null;
        if (KnownTypes.ItemOf(type) is { } item)
            return Generics.Create<Codec<T>>(typeof(ListCodec<,>), type, item);
        if (TreeShape.IsHashCollection(type))
        {
            // Other keys may compare by reference, or have changed since they were added.
            var arguments = type.GenericTypeArguments;
            var definition = arguments.Length == 1 ? typeof(HashSetCodec<>) : typeof(DictionaryCodec<,>);
            return Codec.For(arguments[0]).IsImmutable && !TreeShape.ComparesByReference(arguments[0])
                ? Generics.Create<Codec<T>>(definition, arguments)
                : null;
        }

        if (!TreeShape.IsPlain(type))
            return null;
        var fields = new FieldCodecs(type);
        return type.IsValueType
            ? new StructCodec<T>(fields, fields.IsImmutable || IsImmutableWrapper(type))
            : new ClassCodec<T>(fields);
    }

    /// <summary>A struct around an array that never changes.</summary>
    private static bool IsImmutableWrapper(Type type) =>
        KnownTypes.IsBigInteger(type)
        || (KnownTypes.IsImmutableArray(type)
            && TreeShape.Fits(type)
            && Codec.For(type.GenericTypeArguments[0]).IsImmutable);
}
