using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>Picks the traits of a key type.</summary>
internal static class KeyChoice
{
    public static KeyTraits<T> Create<T>() => Generics.DefinitionOf(typeof(T)) == typeof(ValueTuple<,>)
        ? Generics.Create<KeyTraits<T>>(typeof(PairKey<,>), typeof(T).GenericTypeArguments)
        : (KeyTraits<T>)Create(typeof(T));

    /// <summary>The traits of a field or item, for use while those of its owner are being made.</summary>
    public static KeyTraits ForPart(Type type) =>
        KeyShape.IsRecursive(type) ? Generics.Create<KeyTraits>(typeof(DeferredKey<>), type) : KeyTraits.For(type);

    public static KeyTraits<T> ForPart<T>() =>
        typeof(T).IsPrimitive || typeof(T) == typeof(string) ? KeyTraits<T>.Instance : (KeyTraits<T>)ForPart(typeof(T));

    private static KeyTraits Create(Type type) => KeyShape.KindOf(type) switch
    {
        KeyKind.Bitwise => Generics.Create<KeyTraits>(typeof(BitwiseKey<>), type),
        KeyKind.Scalar => CreateScalar(type),
        KeyKind.Nullable => Generics.Create<KeyTraits>(typeof(NullableKey<>), type.GenericTypeArguments),
        KeyKind.Sequence => Generics.Create<KeyTraits>(typeof(SequenceKey<,>), type, KnownTypes.SequenceItemOf(type)!),
        KeyKind.Composite when !type.IsAbstract => Generics.Create<KeyTraits>(typeof(CompositeKey<>), type),
        KeyKind.Composite or KeyKind.Open => Generics.Create<KeyTraits>(typeof(RuntimeKey<>), type),
        _ => Generics.Create<KeyTraits>(typeof(OpaqueKey<>), type),
    };

    private static KeyTraits CreateScalar(Type type) =>
        Scalars.IsFloat(type) ? Generics.Create<KeyTraits>(typeof(FloatKey<>), type)
        : type == typeof(decimal) ? new DecimalKey()
        : type == typeof(DateTime) ? new DateTimeKey()
        : type == typeof(DateTimeOffset) ? new DateTimeOffsetKey()
        : CreateBigInteger();

    // Apart, so that other keys do not load System.Runtime.Numerics.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static KeyTraits CreateBigInteger() => Unsafe.As<KeyTraits>(new BigIntegerKey());
}
