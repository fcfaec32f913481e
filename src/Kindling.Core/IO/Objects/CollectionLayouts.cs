using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Collections.ObjectModel;

namespace Kindling.IO;

/// <summary>The collections that an object file holds, and how each is built from its items.</summary>
internal abstract class CollectionLayouts
{
    public static Layout? Find(Type type)
    {
        var arguments = type.IsArray ? [type.GetElementType()!] : type.GenericTypeArguments;
        if (arguments.Any(item => item.IsPointer || item.IsFunctionPointer || item.IsByRefLike))
            return null;
        if (type.IsArray && type.GetArrayRank() > 1)
            return Layouts.Make(typeof(GridLayout<,>), type, arguments[0]);
        if (arguments.Length is not (1 or 2) || !(type.IsArray || Layouts.IsFramework(type)))
            return null;
        var family = (arguments.Length == 1 ? typeof(Of<>) : typeof(Of<,>)).MakeGenericType(arguments);
        var layouts = (CollectionLayouts)Activator.CreateInstance(family)!;
        return layouts.All().FirstOrDefault(layout => layout.Type == type);
    }

    protected abstract IEnumerable<Layout> All();

    private sealed class Of<T> : CollectionLayouts
    {
        protected override IEnumerable<Layout> All()
        {
            yield return Items(items => items);
            yield return Items<IEnumerable<T>>(items => items);
            yield return Items<IReadOnlyCollection<T>>(items => items);
            yield return Items<IReadOnlyList<T>>(items => items);
            yield return Items<ICollection<T>>(items => new List<T>(items));
            yield return Items<IList<T>>(items => new List<T>(items));
            yield return Items(items => new List<T>(items));
            yield return Items(items => new LinkedList<T>(items));
            yield return Items(items => new Queue<T>(items));
            yield return Items(items => new Stack<T>(Enumerable.Reverse(items)));
            yield return Items(items => new Collection<T>([.. items]));
            yield return Items(items => new ReadOnlyCollection<T>(items));
            yield return Items(items => new ConcurrentQueue<T>(items));
            yield return Items(items => new ConcurrentBag<T>(items));
            yield return Items(items => new ConcurrentStack<T>(Enumerable.Reverse(items)));
            yield return Items(items => items.ToImmutableList());
            yield return Items<IImmutableList<T>>(items => items.ToImmutableList());
            yield return Items(items => ImmutableQueue.CreateRange(items));
            yield return Items(items => ImmutableStack.CreateRange(Enumerable.Reverse(items)));
            yield return new SequenceLayout<ImmutableArray<T>, T>(items => [.. items], array => array.IsDefault);
            yield return new SequenceLayout<ArraySegment<T>, T>(items => items, segment => segment.Array is null);

            yield return Set((items, by) => new HashSet<T>(items, (IEqualityComparer<T>?)by));
            yield return Set<ISet<T>>((items, by) => new HashSet<T>(items, (IEqualityComparer<T>?)by));
            yield return Set<IReadOnlySet<T>>((items, by) => new HashSet<T>(items, (IEqualityComparer<T>?)by));
            yield return Set((items, by) => new SortedSet<T>(items, (IComparer<T>?)by));
            yield return Set((items, by) => items.ToImmutableHashSet((IEqualityComparer<T>?)by));
            yield return Set((items, by) => items.ToImmutableSortedSet((IComparer<T>?)by));
            yield return Set((items, by) => items.ToFrozenSet((IEqualityComparer<T>?)by));
        }

        private static SequenceLayout<TCollection, T> Items<TCollection>(Func<T[], TCollection> build)
            where TCollection : IEnumerable<T> => new(build);

        private static KeyedLayout<TSet, T, T> Set<TSet>(Func<T[], object?, TSet> build)
            where TSet : IEnumerable<T> => new(build, set => set switch
            {
                HashSet<T> known => known.Comparer,
                SortedSet<T> known => known.Comparer,
                ImmutableHashSet<T> known => known.KeyComparer,
                ImmutableSortedSet<T> known => known.KeyComparer,
                FrozenSet<T> known => known.Comparer,
                _ => null,
            });
    }

    private sealed class Of<TKey, TValue> : CollectionLayouts
        where TKey : notnull
    {
        protected override IEnumerable<Layout> All()
        {
            yield return Map(Hashed);
            yield return Map<IDictionary<TKey, TValue>>(Hashed);
            yield return Map<IReadOnlyDictionary<TKey, TValue>>(Hashed);
            yield return Map((pairs, by) => new OrderedDictionary<TKey, TValue>(pairs, (IEqualityComparer<TKey>?)by));
            yield return Map(
                (pairs, by) => new ConcurrentDictionary<TKey, TValue>(pairs, (IEqualityComparer<TKey>?)by));
            yield return Map(
                (pairs, by) => new SortedDictionary<TKey, TValue>(Hashed(pairs, by), (IComparer<TKey>?)by));
            yield return Map((pairs, by) => new SortedList<TKey, TValue>(Hashed(pairs, by), (IComparer<TKey>?)by));
            yield return Map((pairs, by) => pairs.ToImmutableDictionary((IEqualityComparer<TKey>?)by));
            yield return Map((pairs, by) => pairs.ToImmutableSortedDictionary((IComparer<TKey>?)by));
            yield return Map((pairs, by) => pairs.ToFrozenDictionary((IEqualityComparer<TKey>?)by));
        }

        private static Dictionary<TKey, TValue> Hashed(KeyValuePair<TKey, TValue>[] pairs, object? by) =>
            new(pairs, (IEqualityComparer<TKey>?)by);

        private static KeyedLayout<TMap, KeyValuePair<TKey, TValue>, TKey> Map<TMap>(
            Func<KeyValuePair<TKey, TValue>[], object?, TMap> build)
            where TMap : IEnumerable<KeyValuePair<TKey, TValue>> => new(build, map => map switch
            {
                Dictionary<TKey, TValue> known => known.Comparer,
                OrderedDictionary<TKey, TValue> known => known.Comparer,
                ConcurrentDictionary<TKey, TValue> known => known.Comparer,
                SortedDictionary<TKey, TValue> known => known.Comparer,
                SortedList<TKey, TValue> known => known.Comparer,
                ImmutableDictionary<TKey, TValue> known => known.KeyComparer,
                ImmutableSortedDictionary<TKey, TValue> known => known.KeyComparer,
                FrozenDictionary<TKey, TValue> known => known.Comparer,
                _ => null,
            });
    }
}
