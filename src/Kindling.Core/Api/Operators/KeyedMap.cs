using System.Collections;
using System.Diagnostics.CodeAnalysis;
using Kindling.Serialization;

namespace Kindling.Api;

/// <summary>A dictionary whose keys are those of a shuffle: null is one, and arrays compare by content.</summary>
internal sealed class KeyedMap<TKey, TValue> : IReadOnlyDictionary<TKey, TValue>
{
    private readonly Dictionary<Entry, TValue> _values = [];

    public KeyedMap()
    {
    }

    /// <summary>Of the pairs with one key, the last stays.</summary>
    public KeyedMap(IEnumerable<(TKey Key, TValue Value)> pairs)
    {
        foreach (var (key, value) in pairs)
            this[key] = value;
    }

    public int Count => _values.Count;

    public IEnumerable<TKey> Keys => _values.Keys.Select(entry => entry.Key);

    public IEnumerable<TValue> Values => _values.Values;

    public TValue this[TKey key]
    {
        get =>
            TryGetValue(key, out var value)
                ? value
                : throw new KeyNotFoundException($"The key '{key}' is not in the result.");
        set => _values[new(key)] = value;
    }

    public bool ContainsKey(TKey key) => _values.ContainsKey(new(key));

    public bool TryGetValue(TKey key, [MaybeNullWhen(false)] out TValue value) =>
        _values.TryGetValue(new(key), out value);

    /// <summary>Sets a key's value, or merges it into the one that is there.</summary>
    public KeyedMap<TKey, TValue> Merge(TKey key, TValue value, Func<TValue, TValue, TValue> merge)
    {
        this[key] = TryGetValue(key, out var earlier) ? merge(earlier, value) : value;
        return this;
    }

    public IEnumerator<KeyValuePair<TKey, TValue>> GetEnumerator() =>
        _values.Select(pair => KeyValuePair.Create(pair.Key.Key, pair.Value)).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private readonly record struct Entry(TKey Key)
    {
        public bool Equals(Entry other) => KeyTraits<TKey>.Instance.Equals(Key, other.Key);

        public override int GetHashCode() => (int)KeyTraits<TKey>.Instance.Hash(Key);
    }
}
