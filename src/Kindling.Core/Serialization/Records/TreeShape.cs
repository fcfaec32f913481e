namespace Kindling.Serialization;

/// <summary>Decides which types may travel as a tree, with no table of the objects already seen.</summary>
/// <remarks>
/// The limits keep out recursive types, and bound how much sharing can multiply a record. A class that compares by
/// reference may stand in one place only, so that a list of items and the best of them still belong together.
/// </remarks>
internal sealed class TreeShape
{
    private const int MaxPlaces = 64;
    private const int MaxNestedCollections = 2;

    private readonly List<Type> _places = [];

    public static bool Fits(Type type) => new TreeShape().Visit(type, 0);

    public static bool IsHashCollection(Type type) =>
        Generics.DefinitionOf(type) is { } definition
        && (definition == typeof(Dictionary<,>) || definition == typeof(HashSet<>));

    public static bool ComparesByReference(Type type) =>
        type.GetMethod(nameof(Equals), [typeof(object)])?.DeclaringType == typeof(object);

    /// <summary>True for a struct or class that is fully described by its fields.</summary>
    public static bool IsPlain(Type type)
    {
        if (Shape.IsFrameworkType(type))
            return KnownTypes.IsItemHolder(type) || KnownTypes.IsBigInteger(type);
        if (type.IsAbstract || type.IsArray || FieldLayout.IsInlineBuffer(type) || HasOwnWayToTravel(type))
            return false;
        for (var level = type; level != typeof(object) && level != typeof(ValueType); level = level.BaseType!)
        {
            if (Shape.IsFrameworkType(level) || level.IsExplicitLayout)
                return false;
        }

        // A constant such as Colour.Red must still be the same object as its static field.
        var shape = Shape.Of(type);
        return !shape.HasFinalizer
            && !Array.Exists(shape.Slots, slot => slot.IsNative)
            && (shape.Singletons.Length == 0 || !ComparesByReference(type));
    }

    private static bool HasOwnWayToTravel(Type type) =>
        type.IsAssignableTo(typeof(ITravels))
        || type.IsAssignableTo(typeof(IArrives))
        || type.IsAssignableTo(typeof(IDriverOnly));

    private static bool IsLeaf(Type type) => type == typeof(string) || !FieldLayout.HoldsReferences(type);

    private bool Visit(Type type, int collections)
    {
        if (IsLeaf(type))
            return true;
        if (Nullable.GetUnderlyingType(type) is { } underlying)
            return Visit(underlying, collections);
        if (KnownTypes.ItemOf(type) is { } item)
            return VisitItems([item], collections);
        if (IsHashCollection(type))
            return VisitItems(type.GenericTypeArguments, collections);

        // What is not plain is found out value by value, since it may well be null.
        if (!IsPlain(type))
            return true;
        if (!type.IsValueType)
        {
            if (_places.Count == MaxPlaces || (_places.Contains(type) && ComparesByReference(type)))
                return false;
            _places.Add(type);
        }

        return Array.TrueForAll(
            FieldLayout.FieldsOf(type),
            field => FieldLayout.IsNonSerialized(field) || Visit(field.FieldType, collections));
    }

    private bool VisitItems(Type[] items, int collections) =>
        Array.TrueForAll(
            items,
            item => IsLeaf(item) || (collections < MaxNestedCollections && Visit(item, collections + 1)));
}
