using System.Collections;
using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Collections.Immutable;

namespace Kindling.Serialization;

/// <summary>
/// The hash-based collections of .NET. Those that enumerate in the order of insertion keep their order. A class here
/// names its collection only inside methods, so the collection's assembly is not loaded before a program uses it.
/// </summary>
internal static class HashedKinds
{
    /// <summary>The kind, open in its type parameters, for the name of a collection.</summary>
    public static Type? Find(string name) => name switch
    {
        "Dictionary`2" => typeof(PlainMap<,>),
        "OrderedDictionary`2" => typeof(OrderedMap<,>),
        "ConcurrentDictionary`2" => typeof(ConcurrentMap<,>),
        "ImmutableDictionary`2" => typeof(ImmutableMap<,>),
        "ImmutableDictionary`2+Builder" => typeof(ImmutableMapBuilder<,>),
        "FrozenDictionary`2" => typeof(FrozenMap<,>),
        "Lookup`2" => typeof(Groups<,>),
        "Hashtable" => typeof(UntypedMap),
        "HashSet`1" => typeof(PlainSet<>),
        "ImmutableHashSet`1" => typeof(ImmutableSet<>),
        "ImmutableHashSet`1+Builder" => typeof(ImmutableSetBuilder<>),
        "FrozenSet`1" => typeof(FrozenKeys<>),
        "ConcurrentBag`1" => typeof(Bag<>),
        _ => null,
    };

    private abstract class Map<TKey, TValue> : HashedKind<TKey>
        where TKey : notnull
    {
        protected static object?[] Split(
            object? comparer, IEnumerator<KeyValuePair<TKey, TValue>> pairs, object? valueComparer = null)
        {
            var keys = new List<TKey>();
            var values = new List<TValue>();
            while (pairs.MoveNext())
            {
                keys.Add(pairs.Current.Key);
                values.Add(pairs.Current.Value);
            }

            return [comparer, keys.ToArray(), values.ToArray(), valueComparer];
        }

        protected Dictionary<TKey, TValue> Join(object?[] contents)
        {
            var keys = KeysOf(contents);
            var values = (TValue[])contents[2]!;
            var map = new Dictionary<TKey, TValue>(keys.Length, ComparerOf(contents));
            for (var i = 0; i < keys.Length; i++)
                map.Add(keys[i], values[i]);
            return map;
        }
    }

    private sealed class PlainMap<TKey, TValue> : Map<TKey, TValue>
        where TKey : notnull
    {
        public override object?[] ContentsOf(object collection)
        {
            var map = (Dictionary<TKey, TValue>)collection;
            return Split(map.Comparer, map.GetEnumerator());
        }

        protected override object Build(object?[] contents) => Join(contents);
    }

    private sealed class OrderedMap<TKey, TValue> : Map<TKey, TValue>
        where TKey : notnull
    {
        public override object?[] ContentsOf(object collection)
        {
            var map = (OrderedDictionary<TKey, TValue>)collection;
            return Split(map.Comparer, map.GetEnumerator());
        }

        protected override object Build(object?[] contents) =>
            new OrderedDictionary<TKey, TValue>(Join(contents), ComparerOf(contents));
    }

    private sealed class ConcurrentMap<TKey, TValue> : Map<TKey, TValue>
        where TKey : notnull
    {
        public override object?[] ContentsOf(object collection)
        {
            var map = (ConcurrentDictionary<TKey, TValue>)collection;
            return Split(map.Comparer, map.GetEnumerator());
        }

        protected override object Build(object?[] contents) =>
            new ConcurrentDictionary<TKey, TValue>(Join(contents), ComparerOf(contents));
    }

    private class ImmutableMap<TKey, TValue> : Map<TKey, TValue>
        where TKey : notnull
    {
        public override object?[] ContentsOf(object collection)
        {
            var map = (ImmutableDictionary<TKey, TValue>)collection;
            return Split(map.KeyComparer, map.GetEnumerator(), map.ValueComparer);
        }

        protected override object Build(object?[] contents) =>
            ImmutableDictionary.CreateRange(
                ComparerOf(contents), (IEqualityComparer<TValue>?)contents[3], Join(contents));
    }

    private sealed class ImmutableMapBuilder<TKey, TValue> : ImmutableMap<TKey, TValue>
        where TKey : notnull
    {
        public override object?[] ContentsOf(object collection) =>
            base.ContentsOf(((ImmutableDictionary<TKey, TValue>.Builder)collection).ToImmutable());

        protected override object Build(object?[] contents) =>
            ((ImmutableDictionary<TKey, TValue>)base.Build(contents)).ToBuilder();
    }

    private sealed class FrozenMap<TKey, TValue> : Map<TKey, TValue>
        where TKey : notnull
    {
        // The variant is chosen by the keys and the comparer, not by hashes, so the same one is built again.
        public override bool CoversSubclasses => true;

        public override object?[] ContentsOf(object collection)
        {
            var map = (FrozenDictionary<TKey, TValue>)collection;
            return Split(map.Comparer, map.GetEnumerator());
        }

        protected override object Build(object?[] contents) => Join(contents).ToFrozenDictionary(ComparerOf(contents));
    }

    private sealed class UntypedMap : Map<object, object?>
    {
        public override object?[] ContentsOf(object collection)
        {
            var comparer = typeof(Hashtable).GetProperty("EqualityComparer", Shape.DeclaredInstance)!;
            var pairs = ((Hashtable)collection).Cast<DictionaryEntry>()
                .Select(entry => KeyValuePair.Create(entry.Key, entry.Value));
            return Split(comparer.GetValue(collection), pairs.GetEnumerator());
        }

        protected override IEqualityComparer<object>? ComparerOf(object?[] contents) =>
            contents[0] is IEqualityComparer comparer
                ? EqualityComparer<object>.Create(comparer.Equals, comparer.GetHashCode)
                : null;

        protected override object Build(object?[] contents) =>
            new Hashtable(Join(contents), (IEqualityComparer?)contents[0]);
    }

    private sealed class Groups<TKey, TElement> : HashedKind<TKey>
    {
        public override object?[] ContentsOf(object collection)
        {
            var lookup = (Lookup<TKey, TElement>)collection;
            var comparer = typeof(Lookup<TKey, TElement>).GetField("_comparer", Shape.DeclaredInstance)!;
            var elements = lookup.Select(group => group.ToArray()).ToArray();
            return [comparer.GetValue(lookup), lookup.Select(group => group.Key).ToArray(), elements];
        }

        protected override object Build(object?[] contents)
        {
            // A list, because an empty array would give a lookup of another type.
            var lookup = KeysOf(contents)
                .Zip((TElement[][])contents[2]!, (key, group) => group.Select(element => (key, element)))
                .SelectMany(pairs => pairs)
                .ToList()
                .ToLookup(pair => pair.key, pair => pair.element, ComparerOf(contents));
            ExpectAll(lookup.Count, contents);
            return lookup;
        }
    }

    private class PlainSet<T> : HashedKind<T>
    {
        public override object?[] ContentsOf(object collection)
        {
            var set = (HashSet<T>)collection;
            var keys = new T[set.Count];
            set.CopyTo(keys);
            return [set.Comparer, keys];
        }

        protected override object Build(object?[] contents)
        {
            var set = new HashSet<T>(KeysOf(contents), ComparerOf(contents));
            ExpectAll(set.Count, contents);
            return set;
        }
    }

    private class ImmutableSet<T> : PlainSet<T>
    {
        public override object?[] ContentsOf(object collection) =>
            [((ImmutableHashSet<T>)collection).KeyComparer, ((ImmutableHashSet<T>)collection).ToArray()];

        protected override object Build(object?[] contents) =>
            ImmutableHashSet.CreateRange(ComparerOf(contents), (HashSet<T>)base.Build(contents));
    }

    private sealed class ImmutableSetBuilder<T> : ImmutableSet<T>
    {
        public override object?[] ContentsOf(object collection) =>
            base.ContentsOf(((ImmutableHashSet<T>.Builder)collection).ToImmutable());

        protected override object Build(object?[] contents) => ((ImmutableHashSet<T>)base.Build(contents)).ToBuilder();
    }

    private sealed class FrozenKeys<T> : PlainSet<T>
    {
        public override bool CoversSubclasses => true;

        public override object?[] ContentsOf(object collection) =>
            [((FrozenSet<T>)collection).Comparer, ((FrozenSet<T>)collection).ToArray()];

        protected override object Build(object?[] contents) =>
            ((HashSet<T>)base.Build(contents)).ToFrozenSet(ComparerOf(contents));
    }

    /// <summary>Laid out by thread and not by hash, but just as bound to its process.</summary>
    private sealed class Bag<T> : HashedKind<T>
    {
        public override bool IsSelfContained(object?[] contents) => true;

        public override object?[] ContentsOf(object collection) => [null, ((ConcurrentBag<T>)collection).ToArray()];

        protected override object Build(object?[] contents) =>
            new ConcurrentBag<T>(Enumerable.Reverse(KeysOf(contents)));
    }
}
