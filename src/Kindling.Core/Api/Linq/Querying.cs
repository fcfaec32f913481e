using System.Runtime.CompilerServices;
using Kindling.Lineage;
using Kindling.Serialization;

namespace Kindling;

/// <summary>
/// Transformations in LINQ's shapes, so that query syntax works on RDDs. Grouping and joining shuffle, so their
/// results come in no set order.
/// </summary>
public static class Querying
{
    /// <summary>The same as <c>Map</c>.</summary>
    public static Rdd<TResult> Select<T, TResult>(
        this Rdd<T> rdd, Func<T, TResult> selector,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        new MapRdd<T, TResult>(new(nameof(Select), callerFile, callerLine), Given(rdd), Captured(selector));

    /// <summary>The same as <c>Filter</c>.</summary>
    public static Rdd<T> Where<T>(
        this Rdd<T> rdd, Func<T, bool> predicate,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        new FilterRdd<T>(new(nameof(Where), callerFile, callerLine), Given(rdd), Captured(predicate));

    /// <summary>The same as <c>FlatMap</c>.</summary>
    public static Rdd<TResult> SelectMany<T, TResult>(
        this Rdd<T> rdd, Func<T, IEnumerable<TResult>> selector,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        new FlatMapRdd<T, TResult>(new(nameof(SelectMany), callerFile, callerLine), Given(rdd), Captured(selector));

    /// <summary>
    /// A result for each record and each item that a function gives for it: a second <c>from</c> clause.
    /// </summary>
    public static Rdd<TResult> SelectMany<T, TItem, TResult>(
        this Rdd<T> rdd, Func<T, IEnumerable<TItem>> collectionSelector, Func<T, TItem, TResult> resultSelector,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(collectionSelector);
        ArgumentNullException.ThrowIfNull(resultSelector);
        return rdd.SelectMany(
            record => Combine(record, collectionSelector(record), resultSelector), callerFile, callerLine);
    }

    /// <summary>The same, where the items are the values of a group: <c>from item in g</c>.</summary>
    public static Rdd<TResult> SelectMany<T, TKey, TItem, TResult>(
        this Rdd<T> rdd,
        Func<T, (TKey Key, IReadOnlyCollection<TItem> Value)> collectionSelector,
        Func<T, TItem, TResult> resultSelector,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(collectionSelector);
        return rdd.SelectMany(record => collectionSelector(record).Value, resultSelector, callerFile, callerLine);
    }

    /// <summary>
    /// Each key, with what a function makes of the records that have it: <c>group x.Name by x.City</c>.
    /// </summary>
    public static Rdd<(TKey Key, IReadOnlyCollection<TElement> Value)> GroupBy<T, TKey, TElement>(
        this Rdd<T> rdd, Func<T, TKey> keySelector, Func<T, TElement> elementSelector,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        CallSite site = new(nameof(GroupBy), callerFile, callerLine);
        var keyed = new KeyByRdd<T, TKey>(site, Given(rdd), Captured(keySelector));
        return new MapValuesRdd<TKey, T, TElement>(site, keyed, Captured(elementSelector))
            .GroupByKey(callerFile, callerLine);
    }

    /// <summary>
    /// A result for each two records with equal keys. As in LINQ, and unlike the join of pairs, null matches nothing.
    /// </summary>
    public static Rdd<TResult> Join<TOuter, TInner, TKey, TResult>(
        this Rdd<TOuter> rdd,
        Rdd<TInner> inner,
        Func<TOuter, TKey> outerKeySelector,
        Func<TInner, TKey> innerKeySelector,
        Func<TOuter, TInner, TResult> resultSelector,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        CallSite site = new(nameof(Join), callerFile, callerLine);
        var select = Captured(resultSelector);
        var joined = WithKeys(site, Given(rdd), Captured(outerKeySelector))
            .Join(WithKeys(site, Given(inner), Captured(innerKeySelector)), callerFile, callerLine);
        return new MapRdd<(TKey, (TOuter Outer, TInner Inner) Value), TResult>(
            site, joined, pair => select(pair.Value.Outer, pair.Value.Inner));
    }

    /// <summary>
    /// A result for each record, from it and the inner records with its key: <c>join ... into</c>. Null matches
    /// nothing.
    /// </summary>
    public static Rdd<TResult> GroupJoin<TOuter, TInner, TKey, TResult>(
        this Rdd<TOuter> rdd,
        Rdd<TInner> inner,
        Func<TOuter, TKey> outerKeySelector,
        Func<TInner, TKey> innerKeySelector,
        Func<TOuter, IEnumerable<TInner>, TResult> resultSelector,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        CallSite site = new(nameof(GroupJoin), callerFile, callerLine);
        var select = Captured(resultSelector);
        var groups = new KeyByRdd<TOuter, TKey>(site, Given(rdd), Captured(outerKeySelector))
            .Cogroup(WithKeys(site, Given(inner), Captured(innerKeySelector)), callerFile, callerLine);
        return new FlatMapRdd<(TKey, (IReadOnlyCollection<TOuter>, IReadOnlyCollection<TInner>) Value), TResult>(
            site, groups, group => group.Value.Item1.Select(outer => select(outer, group.Value.Item2)));
    }

    private static FilterRdd<(TKey, T)> WithKeys<T, TKey>(CallSite site, Rdd<T> rdd, Func<T, TKey> keyOf) =>
        new(site, new KeyByRdd<T, TKey>(site, rdd, keyOf), pair => pair.Item1 is not null);

    private static IEnumerable<TResult> Combine<T, TItem, TResult>(
        T record, IEnumerable<TItem> items, Func<T, TItem, TResult> combine)
    {
        using var each = Execution.Guarded.Start(items);
        while (each.MoveNext())
            yield return combine(record, each.Current);
    }

    private static Rdd<T> Given<T>(Rdd<T> rdd, [CallerArgumentExpression(nameof(rdd))] string name = "") =>
        rdd ?? throw new ArgumentNullException(name);

    private static TFunction Captured<TFunction>(
        TFunction function, [CallerArgumentExpression(nameof(function))] string name = "")
        where TFunction : Delegate => Closure.Capture(function ?? throw new ArgumentNullException(name));
}
