using System.Runtime.CompilerServices;
using Kindling.Lineage;
using Kindling.Serialization;

namespace Kindling;

/// <summary>
/// Transformations of each record or partition. A function's captured variables are read when the operator is called;
/// the objects that they point to are copied when a job starts, and again for each task.
/// </summary>
public static class Mapping
{
    /// <summary>The result of a function for each record.</summary>
    public static Rdd<TResult> Map<T, TResult>(
        this Rdd<T> rdd, Func<T, TResult> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        return new MapRdd<T, TResult>(new(nameof(Map), callerFile, callerLine), rdd, Closure.Capture(f));
    }

    /// <summary>The records for which a function is true.</summary>
    public static Rdd<T> Filter<T>(
        this Rdd<T> rdd, Func<T, bool> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        return new FilterRdd<T>(new(nameof(Filter), callerFile, callerLine), rdd, Closure.Capture(f));
    }

    /// <summary>All the records that a function gives for each record.</summary>
    public static Rdd<TResult> FlatMap<T, TResult>(
        this Rdd<T> rdd, Func<T, IEnumerable<TResult>> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        return new FlatMapRdd<T, TResult>(new(nameof(FlatMap), callerFile, callerLine), rdd, Closure.Capture(f));
    }

    /// <summary>
    /// The records that a function gives for each partition. Set <paramref name="preservesPartitioning"/> only if it
    /// leaves the keys of pairs as they are.
    /// </summary>
    public static Rdd<TResult> MapPartitions<T, TResult>(
        this Rdd<T> rdd, Func<IEnumerable<T>, IEnumerable<TResult>> f, bool preservesPartitioning = false,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        var captured = Closure.Capture(f);
        return new MapPartitionsRdd<T, TResult>(
            new(nameof(MapPartitions), callerFile, callerLine),
            rdd,
            (_, records) => captured(records),
            preservesPartitioning);
    }

    /// <summary>As <c>MapPartitions</c>, with the partition's index as the function's first argument.</summary>
    public static Rdd<TResult> MapPartitionsWithIndex<T, TResult>(
        this Rdd<T> rdd, Func<int, IEnumerable<T>, IEnumerable<TResult>> f, bool preservesPartitioning = false,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        return new MapPartitionsRdd<T, TResult>(
            new(nameof(MapPartitionsWithIndex), callerFile, callerLine),
            rdd,
            Closure.Capture(f),
            preservesPartitioning);
    }

    /// <summary>Each partition as one array.</summary>
    public static Rdd<T[]> Glom<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return new MapPartitionsRdd<T, T[]>(
            new(nameof(Glom), callerFile, callerLine),
            rdd,
            (_, records) => [[.. records.Select(Execution.Records.Copy)]],
            false);
    }

    /// <summary>Pairs of a key that a function gives, and the record.</summary>
    public static Rdd<(TKey Key, T Value)> KeyBy<T, TKey>(
        this Rdd<T> rdd, Func<T, TKey> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        return new KeyByRdd<T, TKey>(new(nameof(KeyBy), callerFile, callerLine), rdd, Closure.Capture(f));
    }
}
