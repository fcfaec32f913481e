namespace Kindling.Serialization;

/// <summary>Recognises types of the framework; by name where naming the type would load its assembly.</summary>
internal static class KnownTypes
{
    /// <summary>A value tuple or reference tuple. Its fields are its items, in order.</summary>
    public static bool IsTuple(Type type) =>
        type.Assembly == typeof(object).Assembly
        && (type.Name.StartsWith("ValueTuple", StringComparison.Ordinal)
            || type.Name.StartsWith("Tuple`", StringComparison.Ordinal));

    /// <summary>An immutable array. Its one field is the array.</summary>
    public static bool IsImmutableArray(Type type) => Is(type, "System.Collections.Immutable", "ImmutableArray`1");

    /// <summary>A type of the framework that is nothing but the items in its fields.</summary>
    public static bool IsItemHolder(Type type) =>
        IsTuple(type) || Generics.DefinitionOf(type) == typeof(KeyValuePair<,>) || IsImmutableArray(type);

    /// <summary>The option of an outer join. Its fields are the value, then whether there is one.</summary>
    public static bool IsOption(Type type) => Is(type, nameof(Kindling), "Option`1");

    public static bool IsBigInteger(Type type) => Is(type, "System.Numerics", "BigInteger");

    /// <summary>One of the generic interfaces that both arrays and lists have.</summary>
    public static bool IsListInterface(Type type) =>
        type.IsInterface
        && Generics.DefinitionOf(type) is { } definition
        && (definition == typeof(IReadOnlyCollection<>) || definition == typeof(IEnumerable<>)
            || definition == typeof(IReadOnlyList<>) || definition == typeof(IList<>)
            || definition == typeof(ICollection<>));

    /// <summary>The item type of an array, a list or a list interface; null for other types.</summary>
    public static Type? ItemOf(Type type)
    {
        if (type.IsSZArray)
            return type.GetElementType() is { IsPointer: false, IsFunctionPointer: false } item ? item : null;
        var isList = Generics.DefinitionOf(type) == typeof(List<>) || IsListInterface(type);
        return isList && !type.GenericTypeArguments[0].IsByRefLike ? type.GenericTypeArguments[0] : null;
    }

    /// <summary>Like <see cref="ItemOf"/>, and for the read-only lists too.</summary>
    public static Type? SequenceItemOf(Type type) =>
        Is(type, "System.Collections.ObjectModel", "ReadOnlyCollection`1")
        || Is(type, "System.Collections.Immutable", "ImmutableList`1")
        || Is(type, "System.Collections.Immutable", "IImmutableList`1")
            ? type.GenericTypeArguments[0]
            : ItemOf(type);

    private static bool Is(Type type, string space, string name) => type.Name == name && type.Namespace == space;
}
