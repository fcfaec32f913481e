using System.Runtime.CompilerServices;
using static Kindling.Serialization.FieldLayout;

namespace Kindling.Serialization;

/// <summary>Tuples, item by item. Their prefixes are those of the items, up to the first that is not exact.</summary>
internal sealed class TupleOrder<T> : KeyOrder<T>
{
    private readonly Item[] _items;

    public TupleOrder()
    {
        // As in Scala, None is before any value.
        var fields = FieldsOf(typeof(T));
        if (KnownTypes.IsOption(typeof(T)))
            Array.Reverse(fields);
        _items = Array.ConvertAll(fields, field => new Item(OffsetOf(typeof(T), field), For(field.FieldType)));
        var isExact = true;
        foreach (var item in _items)
        {
            WhyUnordered ??= item.Order.WhyUnordered;
            if (isExact)
                PrefixLevels = AddLevels(PrefixLevels, item.Order.PrefixLevels);
            isExact &= item.Order.PrefixIsExact;
        }

        // A null tuple has the prefixes of the smallest one.
        PrefixIsExact = isExact && typeof(T).IsValueType;
    }

    public override int Compare(T? a, T? b)
    {
        if (!typeof(T).IsValueType && (a is null || b is null))
            return NullFirst(a, b);
        foreach (var item in _items)
        {
            var sign = item.Order.CompareAt(
                ref Unsafe.Add(ref DataOf(ref a), item.Offset), ref Unsafe.Add(ref DataOf(ref b), item.Offset));
            if (sign != 0)
                return sign;
        }

        return 0;
    }

    public override ulong Prefix(T key, int level)
    {
        if (level >= PrefixLevels || (!typeof(T).IsValueType && key is null))
            return 0;
        var index = 0;
        for (; level >= _items[index].Order.PrefixLevels; index++)
            level -= _items[index].Order.PrefixLevels;
        return _items[index].Order.PrefixAt(ref Unsafe.Add(ref DataOf(ref key), _items[index].Offset), level);
    }

    private sealed record Item(int Offset, KeyOrder Order);
}

/// <summary>A nullable struct. Its first prefix tells null from a value.</summary>
internal sealed class NullableOrder<T> : KeyOrder<T?>
    where T : struct
{
    private readonly KeyOrder<T> _values = KeyOrder<T>.Instance;

    public NullableOrder()
    {
        WhyUnordered = _values.WhyUnordered;
        PrefixLevels = AddLevels(1, _values.PrefixLevels);
        PrefixIsExact = _values.PrefixIsExact;
    }

    public override int Compare(T? a, T? b) =>
        a is { } x && b is { } y ? _values.Compare(x, y) : a.HasValue.CompareTo(b.HasValue);

    public override ulong Prefix(T? key, int level) =>
        key is not { } value ? 0 : level == 0 ? 1UL << 63 : _values.Prefix(value, level - 1);
}

/// <summary>Arrays and lists, item by item, a shorter one first. Their prefixes are those of the first item.</summary>
internal sealed class SequenceOrder<T, TItem> : KeyOrder<T?>
    where T : class, IEnumerable<TItem>
{
    private readonly KeyOrder<TItem> _items = KeyOrder<TItem>.Instance;

    public SequenceOrder()
    {
        WhyUnordered = _items.WhyUnordered;
        PrefixLevels = _items.PrefixLevels;
    }

    public override int Compare(T? a, T? b)
    {
        if (a is null || b is null)
            return NullFirst(a, b);
        var left = Sequence.ItemsOf(a);
        var right = Sequence.ItemsOf(b);
        for (var i = 0; i < left.Length && i < right.Length; i++)
        {
            var sign = _items.Compare(left[i], right[i]);
            if (sign != 0)
                return sign;
        }

        return left.Length.CompareTo(right.Length);
    }

    public override ulong Prefix(T? key, int level) =>
        key is not null && Sequence.ItemsOf(key) is [var first, ..] ? _items.Prefix(first, level) : 0;
}
