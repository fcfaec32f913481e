using System.Collections.Immutable;

namespace Kindling.Formats;

internal sealed class ListMapper<TList, TItem> : Mapper<TList>
    where TList : IEnumerable<TItem>
{
    public override TypeKind Kind => TypeKind.List;

    public override Mapper Element => Items;

    private Mapper<TItem> Items => field ??= Of<TItem>();

    public override DataType Describe(int depth) => DataType.List(Items.Describe(DataType.Deeper(depth)));

    public override object? Unwrap(object? instance) =>
        instance is ImmutableArray<TItem> { IsDefault: true } ? null : instance;

    protected override TList Raise(object value)
    {
        if (value is not IReadOnlyCollection<object?> values)
            return base.Raise(value);
        var items = new List<TItem>(values.Count);
        foreach (var item in values)
            items.Add(Items.From(item));
        return items is TList list ? list : (TList)Copy(items);
    }

    // Sets and arrays of objects stay what they are, since Python has sets and tuples.
    protected override object? Lower(object instance, int depth)
    {
        if (Unwrap(instance) is null)
            return null;
        var values = new List<object?>();
        foreach (var item in (TList)instance)
            values.Add(Items.ToValue(item, DataType.Deeper(depth)));
        return instance is IReadOnlySet<TItem> ? new HashSet<object?>(values)
            : instance.GetType() == typeof(object[]) ? values.ToArray()
            : values;
    }

    private object Copy(List<TItem> items)
    {
        if (Type == typeof(TItem[]))
            return items.ToArray();
        if (Type.IsAssignableFrom(typeof(HashSet<TItem>)))
            return items.ToHashSet();
        if (Type == typeof(ImmutableArray<TItem>))
            return items.ToImmutableArray();
        if (Type.IsAssignableFrom(typeof(ImmutableList<TItem>)))
            return items.ToImmutableList();

        // A stack enumerates in the opposite order of its filling.
        if (Type == typeof(Stack<TItem>))
            items.Reverse();
        return Type.GetConstructor([typeof(List<TItem>)])?.Invoke([items])
            ?? throw new MismatchException($"{TypeName} cannot be filled. Use an array or a List");
    }
}

internal interface IMapMapper
{
    IEnumerable<(object Key, object? Value)> Entries(object map);
}

internal sealed class MapMapper<TMap, TKey, TValue> : Mapper<TMap>, IMapMapper
    where TMap : IEnumerable<KeyValuePair<TKey, TValue>>
    where TKey : notnull
{
    public override TypeKind Kind => TypeKind.Map;

    public override Mapper Key => Keys;

    public override Mapper Element => Values;

    private Mapper<TKey> Keys => field ??= Of<TKey>();

    private Mapper<TValue> Values => field ??= Of<TValue>();

    public override DataType Describe(int depth) =>
        DataType.Map(Keys.Describe(DataType.Deeper(depth)), Values.Describe(depth + 1));

    public IEnumerable<(object Key, object? Value)> Entries(object map) =>
        ((TMap)map).Select(entry => ((object)entry.Key, (object?)entry.Value));

    protected override TMap Raise(object value)
    {
        var map = new Dictionary<TKey, TValue>();
        if (value is Row row)
        {
            for (var i = 0; i < row.Length; i++)
                Add(map, row.Names[i], row.Values[i]);
        }
        else if (value is Dictionary<object, object?> entries)
        {
            foreach (var (key, item) in entries)
                Add(map, key, item);
        }
        else
        {
            return base.Raise(value);
        }

        return map is TMap same ? same : (TMap)Copy(map);
    }

    protected override object Lower(object instance, int depth)
    {
        var entries = new Dictionary<object, object?>();
        foreach (var (key, value) in (TMap)instance)
        {
            var plainKey = Keys.ToValue(key, DataType.Deeper(depth)) ?? throw Plain.NullKey();
            entries[plainKey] = Values.ToValue(value, depth + 1);
        }

        return entries;
    }

    // Avro and JSON have only text for keys.
    private void Add(Dictionary<TKey, TValue> map, object key, object? value)
    {
        var typed = key is string text and not TKey
            ? Keys.Parse(Utf8Text.Encode(text), JsonOptions.Default)
            : Keys.From(key);
        if (!map.TryAdd(typed, Values.From(value)))
            throw new MismatchException($"two keys of the map are the same {ValueText.Describe(typed)}");
    }

    private object Copy(Dictionary<TKey, TValue> map) =>
        Type.IsAssignableFrom(typeof(ImmutableDictionary<TKey, TValue>))
            ? map.ToImmutableDictionary()
            : Type.GetConstructor([typeof(IDictionary<TKey, TValue>)])?.Invoke([map])
                ?? throw new MismatchException($"{TypeName} cannot be filled. Use a Dictionary");
}
