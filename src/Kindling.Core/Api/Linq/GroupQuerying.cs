using System.Numerics;
using Kindling.Serialization;

namespace Kindling;

/// <summary>
/// Lets a pair of a key and its values, as <c>GroupBy</c> gives, be used like LINQ's grouping: <c>g.Key</c>,
/// <c>g.Count()</c>, <c>g.Sum(x => x.Price)</c>. Orders are those of RDDs. All the rest of LINQ is on <c>g.Value</c>.
/// </summary>
public static class GroupQuerying
{
    /// <summary>Lets <c>foreach</c> go through the values.</summary>
    public static IEnumerator<T> GetEnumerator<TKey, T>(this (TKey Key, IReadOnlyCollection<T> Value) group) =>
        group.Value.GetEnumerator();

    /// <summary>The number of values.</summary>
    public static int Count<TKey, T>(this (TKey Key, IReadOnlyCollection<T> Value) group) =>
        group.Value.Count;

    /// <summary>The number of values that pass a test.</summary>
    public static int Count<TKey, T>(this (TKey Key, IReadOnlyCollection<T> Value) group, Func<T, bool> predicate) =>
        group.Value.Count(predicate);

    /// <summary>Whether any value passes a test.</summary>
    public static bool Any<TKey, T>(this (TKey Key, IReadOnlyCollection<T> Value) group, Func<T, bool> predicate) =>
        group.Value.Any(predicate);

    /// <summary>Whether all values pass a test.</summary>
    public static bool All<TKey, T>(this (TKey Key, IReadOnlyCollection<T> Value) group, Func<T, bool> predicate) =>
        group.Value.All(predicate);

    /// <summary>The first value.</summary>
    public static T First<TKey, T>(this (TKey Key, IReadOnlyCollection<T> Value) group) =>
        group.Value.First();

    /// <summary>The values as an array.</summary>
    public static T[] ToArray<TKey, T>(this (TKey Key, IReadOnlyCollection<T> Value) group) =>
        [.. group.Value];

    /// <summary>The values as a list.</summary>
    public static List<T> ToList<TKey, T>(this (TKey Key, IReadOnlyCollection<T> Value) group) =>
        [.. group.Value];

    /// <summary>The result of a function for each value.</summary>
    public static IEnumerable<TResult> Select<TKey, T, TResult>(
        this (TKey Key, IReadOnlyCollection<T> Value) group, Func<T, TResult> selector) =>
        group.Value.Select(selector);

    /// <summary>The values that pass a test.</summary>
    public static IEnumerable<T> Where<TKey, T>(
        this (TKey Key, IReadOnlyCollection<T> Value) group, Func<T, bool> predicate) =>
        group.Value.Where(predicate);

    /// <summary>The values by a key, smallest first.</summary>
    public static IOrderedEnumerable<T> OrderBy<TKey, T, TResult>(
        this (TKey Key, IReadOnlyCollection<T> Value) group, Func<T, TResult> keySelector) =>
        group.Value.OrderBy(keySelector, KeyOrder<TResult>.Instance);

    /// <summary>The values by a key, largest first.</summary>
    public static IOrderedEnumerable<T> OrderByDescending<TKey, T, TResult>(
        this (TKey Key, IReadOnlyCollection<T> Value) group, Func<T, TResult> keySelector) =>
        group.Value.OrderByDescending(keySelector, KeyOrder<TResult>.Instance);

    /// <summary>The smallest value.</summary>
    public static T? Min<TKey, T>(this (TKey Key, IReadOnlyCollection<T> Value) group) =>
        group.Value.Min(KeyOrder<T>.Instance);

    /// <summary>The smallest result of a function.</summary>
    public static TResult? Min<TKey, T, TResult>(
        this (TKey Key, IReadOnlyCollection<T> Value) group, Func<T, TResult> selector) =>
        group.Value.Select(selector).Min(KeyOrder<TResult>.Instance);

    /// <summary>The largest value.</summary>
    public static T? Max<TKey, T>(this (TKey Key, IReadOnlyCollection<T> Value) group) =>
        group.Value.Max(KeyOrder<T>.Instance);

    /// <summary>The largest result of a function.</summary>
    public static TResult? Max<TKey, T, TResult>(
        this (TKey Key, IReadOnlyCollection<T> Value) group, Func<T, TResult> selector) =>
        group.Value.Select(selector).Max(KeyOrder<TResult>.Instance);

    /// <summary>The sum of the values. An overflow throws.</summary>
    public static T Sum<TKey, T>(this (TKey Key, IReadOnlyCollection<T> Value) group)
        where T : INumber<T> =>
        group.Sum(value => value);

    /// <summary>The sum of a function's results. An overflow throws.</summary>
    public static TResult Sum<TKey, T, TResult>(
        this (TKey Key, IReadOnlyCollection<T> Value) group, Func<T, TResult> selector)
        where TResult : INumber<TResult> =>
        group.Value.Select(selector).Aggregate(TResult.Zero, (sum, term) => checked(sum + term));

    /// <summary>The mean of the values.</summary>
    public static double Average<TKey, T>(this (TKey Key, IReadOnlyCollection<T> Value) group)
        where T : INumber<T> =>
        group.Average(value => value);

    /// <summary>The mean of decimal values.</summary>
    public static decimal Average<TKey>(this (TKey Key, IReadOnlyCollection<decimal> Value) group) =>
        group.Value.Average();

    /// <summary>The mean of a function's results.</summary>
    public static double Average<TKey, T, TResult>(
        this (TKey Key, IReadOnlyCollection<T> Value) group, Func<T, TResult> selector)
        where TResult : INumber<TResult> =>
        group.Value.Select(selector).Average(double.CreateChecked);

    /// <summary>The mean of a function's decimal results.</summary>
    public static decimal Average<TKey, T>(
        this (TKey Key, IReadOnlyCollection<T> Value) group, Func<T, decimal> selector) =>
        group.Value.Average(selector);
}
