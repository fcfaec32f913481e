using Kindling.Lineage;
using Kindling.Serialization;
using Kindling.Shuffle;

namespace Kindling.Api;

/// <summary>The keys of an <c>orderby</c> clause so far.</summary>
internal abstract class SortKeys<T>
{
    public abstract SortKeys<T> Then<TNext>(SortKeys<T, TNext> next);

    public abstract Rdd<T> Sort(Rdd<T> rdd, CallSite site);
}

/// <summary>One key, or several as nested pairs.</summary>
internal sealed class SortKeys<T, TKey>(Func<T, TKey> keyOf, Ordering<TKey> ordering) : SortKeys<T>
{
    private readonly Func<T, TKey> _keyOf = keyOf;
    private readonly Ordering<TKey> _ordering = ordering;

    private bool HasDefaultOrder => ReferenceEquals(_ordering.Comparer, KeyOrder<TKey>.Instance);

    public override SortKeys<T> Then<TNext>(SortKeys<T, TNext> next)
    {
        // A pair's own order can be radix sorted, but goes in one direction only.
        var (first, second) = (_keyOf, next._keyOf);
        var isPlain = HasDefaultOrder && next.HasDefaultOrder && _ordering.Ascending == next._ordering.Ascending;
        return new SortKeys<T, (TKey, TNext)>(
            record => (first(record), second(record)),
            isPlain ? new(null, _ordering.Ascending) : new(new PairOrder<TNext>(_ordering, next._ordering)));
    }

    public override Rdd<T> Sort(Rdd<T> rdd, CallSite site) => new MapRdd<(TKey, T Record), T>(
        site, Sorting.Sort(new KeyByRdd<T, TKey>(site, rdd, _keyOf), _ordering, null, site), pair => pair.Record);

    private sealed class PairOrder<TNext>(Ordering<TKey> first, Ordering<TNext> second) : IComparer<(TKey, TNext)>
    {
        public int Compare((TKey, TNext) x, (TKey, TNext) y) =>
            first.Compare(x.Item1, y.Item1) is var order and not 0 ? order : second.Compare(x.Item2, y.Item2);
    }
}
