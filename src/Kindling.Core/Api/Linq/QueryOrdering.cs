using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Serialization;

namespace Kindling;

/// <summary>
/// Sorts in LINQ's shape. They are stable, and unlike LINQ's they order strings by ordinal and NaN last.
/// </summary>
public static class QueryOrdering
{
    /// <summary>The records by a key, smallest first.</summary>
    public static OrderedRdd<T> OrderBy<T, TKey>(
        this Rdd<T> rdd, Func<T, TKey> keySelector, IComparer<TKey>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return new(new(nameof(OrderBy), callerFile, callerLine), rdd, Keys(keySelector, comparer, ascending: true));
    }

    /// <summary>The records by a key, largest first.</summary>
    public static OrderedRdd<T> OrderByDescending<T, TKey>(
        this Rdd<T> rdd, Func<T, TKey> keySelector, IComparer<TKey>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return new(
            new(nameof(OrderByDescending), callerFile, callerLine),
            rdd,
            Keys(keySelector, comparer, ascending: false));
    }

    /// <summary>Orders records whose earlier keys are equal by one more, smallest first.</summary>
    public static OrderedRdd<T> ThenBy<T, TKey>(
        this OrderedRdd<T> rdd, Func<T, TKey> keySelector, IComparer<TKey>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return rdd.Then(new(nameof(ThenBy), callerFile, callerLine), Keys(keySelector, comparer, ascending: true));
    }

    /// <summary>Orders records whose earlier keys are equal by one more, largest first.</summary>
    public static OrderedRdd<T> ThenByDescending<T, TKey>(
        this OrderedRdd<T> rdd, Func<T, TKey> keySelector, IComparer<TKey>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return rdd.Then(
            new(nameof(ThenByDescending), callerFile, callerLine), Keys(keySelector, comparer, ascending: false));
    }

    private static SortKeys<T, TKey> Keys<T, TKey>(
        Func<T, TKey> keySelector, IComparer<TKey>? comparer, bool ascending)
    {
        ArgumentNullException.ThrowIfNull(keySelector);
        return new(Closure.Capture(keySelector), Sorting.Order(comparer, ascending));
    }
}
