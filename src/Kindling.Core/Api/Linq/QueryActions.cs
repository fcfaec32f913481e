using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kindling;

/// <summary>Actions in LINQ's shapes, which take a function of the records.</summary>
public static class QueryActions
{
    /// <summary>The number of records that meet a condition.</summary>
    public static long Count<T>(
        this Rdd<T> rdd, Func<T, bool> predicate,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Where(predicate, callerFile, callerLine).Count(callerFile, callerLine);

    /// <summary>The sum of a number for each record, in that number's type.</summary>
    /// <exception cref="SparkException">It overflows. Select a wider type.</exception>
    public static TResult Sum<T, TResult>(
        this Rdd<T> rdd, Func<T, TResult> selector,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where TResult : INumber<TResult> => rdd.Select(selector, callerFile, callerLine).Sum(callerFile, callerLine);

    /// <summary>Whether there is a record.</summary>
    public static bool Any<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        !rdd.IsEmpty(callerFile, callerLine);

    /// <summary>Whether a record meets a condition. Like <c>Take</c>, it stops early.</summary>
    public static bool Any<T>(
        this Rdd<T> rdd, Func<T, bool> predicate,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.Where(predicate, callerFile, callerLine).Any(callerFile, callerLine);

    /// <summary>Whether no record fails a condition. Like <c>Take</c>, it stops early.</summary>
    public static bool All<T>(
        this Rdd<T> rdd, Func<T, bool> predicate,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(predicate);
        return !rdd.Any(record => !predicate(record), callerFile, callerLine);
    }
}
