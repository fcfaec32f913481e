namespace Kindling.Serialization;

/// <summary>A dictionary with immutable keys and the default comparer: its count, then its entries.</summary>
internal sealed class DictionaryCodec<TKey, TValue>() : GraphCodec<Dictionary<TKey, TValue>>(isImmutable: false)
    where TKey : notnull
{
    private readonly Codec<(TKey, TValue)> _entries = Codec<(TKey, TValue)>.Instance;
    private readonly Codec<TValue> _values = Codec<TValue>.Instance;

    protected override bool TryWritePlain(ByteWriter writer, Dictionary<TKey, TValue> value)
    {
        if (!IsPlain(value))
            return false;
        WriteHeader(writer, value.Count);
        foreach (var (key, item) in value)
        {
            if (!_entries.TryWrite(writer, (key, item)))
                return false;
        }

        return true;
    }

    protected override Dictionary<TKey, TValue> ReadPlain(ByteReader reader, int header)
    {
        var value = new Dictionary<TKey, TValue>(header);
        for (var i = 0; i < header; i++)
        {
            var (key, item) = _entries.Read(reader);
            value.Add(key, item);
        }

        return value;
    }

    protected override bool TryCopyPlain(Dictionary<TKey, TValue> value, out Dictionary<TKey, TValue> copy)
    {
        copy = value;
        if (!IsPlain(value))
            return false;
        if (_values.IsImmutable)
        {
            copy = new Dictionary<TKey, TValue>(value);
            return true;
        }

        copy = new Dictionary<TKey, TValue>(value.Count);
        foreach (var (key, item) in value)
        {
            if (!_values.TryCopy(item, out var itemCopy))
                return false;
            copy.Add(key, itemCopy);
        }

        return true;
    }

    private static bool IsPlain(Dictionary<TKey, TValue> value) =>
        value.GetType() == typeof(Dictionary<TKey, TValue>)
        && ReferenceEquals(value.Comparer, EqualityComparer<TKey>.Default);
}
