namespace Kindling.Serialization;

/// <summary>Picks the order of a key type.</summary>
internal static class OrderChoice
{
    public static KeyOrder Create(Type type)
    {
        if (Scalars.IsFloat(type) || Scalars.IsIntegerWrapper(type)
            || type == typeof(DateTime) || type == typeof(DateTimeOffset))
            return Generics.Create<KeyOrder>(typeof(NumberOrder<>), type);
        if (KnownTypes.IsTuple(type) || KnownTypes.IsImmutableArray(type) || KnownTypes.IsOption(type))
            return Generics.Create<KeyOrder>(typeof(TupleOrder<>), type);
        if (type == typeof(byte[]))
            return new BytesOrder();
        if (type == typeof(Guid) || type == typeof(Int128) || type == typeof(UInt128))
            return Generics.Create<KeyOrder>(typeof(WideOrder<>), type);
        if (Nullable.GetUnderlyingType(type) is { } underlying)
            return Generics.Create<KeyOrder>(typeof(NullableOrder<>), underlying);
        if (KnownTypes.SequenceItemOf(type) is { } item)
            return Generics.Create<KeyOrder>(typeof(SequenceOrder<,>), type, item);
        var isOpen = type == typeof(object) || type == typeof(ValueType) || type == typeof(IComparable);
        return Generics.Create<KeyOrder>(isOpen ? typeof(RuntimeOrder<>) : typeof(ComparableOrder<>), type);
    }
}
