using System.Runtime.CompilerServices;
using Kindling.Lineage;
using Kindling.Serialization;

namespace Kindling;

/// <summary>Transformations that combine RDDs by position, not by key, and so without a shuffle.</summary>
public static class Zipping
{
    /// <summary>
    /// The first records of two RDDs as a pair, then the second, and so on. They must have as many partitions as each
    /// other, and as many records in each, as when one is a <c>Map</c> of the other.
    /// </summary>
    public static Rdd<(T Key, TOther Value)> Zip<T, TOther>(
        this Rdd<T> rdd, Rdd<TOther> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        CallSite site = new(nameof(Zip), callerFile, callerLine);
        return new ZippedRdd<T, TOther>(site, Aligned(site, rdd, other));
    }

    /// <summary>The records that a function gives for the same partition of two RDDs.</summary>
    public static Rdd<TResult> ZipPartitions<T1, T2, TResult>(
        this Rdd<T1> rdd, Rdd<T2> rdd2,
        Func<IEnumerable<T1>, IEnumerable<T2>, IEnumerable<TResult>> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.ZipPartitions(rdd2, false, f, callerFile, callerLine);

    /// <summary>
    /// The same, keeping the first RDD's partitioner if <paramref name="preservesPartitioning"/> is set.
    /// </summary>
    public static Rdd<TResult> ZipPartitions<T1, T2, TResult>(
        this Rdd<T1> rdd, Rdd<T2> rdd2, bool preservesPartitioning,
        Func<IEnumerable<T1>, IEnumerable<T2>, IEnumerable<TResult>> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var captured = Closure.Capture(f ?? throw new ArgumentNullException(nameof(f)));
        CallSite site = new(nameof(ZipPartitions), callerFile, callerLine);
        return new ZippedPartitionsRdd<T1, T2, byte, byte, TResult>(
            site, Aligned(site, rdd, rdd2), (a, b, _, _) => captured(a, b), preservesPartitioning);
    }

    /// <summary>The records that a function gives for the same partition of three RDDs.</summary>
    public static Rdd<TResult> ZipPartitions<T1, T2, T3, TResult>(
        this Rdd<T1> rdd, Rdd<T2> rdd2, Rdd<T3> rdd3,
        Func<IEnumerable<T1>, IEnumerable<T2>, IEnumerable<T3>, IEnumerable<TResult>> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.ZipPartitions(rdd2, rdd3, false, f, callerFile, callerLine);

    /// <summary>
    /// The same, keeping the first RDD's partitioner if <paramref name="preservesPartitioning"/> is set.
    /// </summary>
    public static Rdd<TResult> ZipPartitions<T1, T2, T3, TResult>(
        this Rdd<T1> rdd, Rdd<T2> rdd2, Rdd<T3> rdd3, bool preservesPartitioning,
        Func<IEnumerable<T1>, IEnumerable<T2>, IEnumerable<T3>, IEnumerable<TResult>> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var captured = Closure.Capture(f ?? throw new ArgumentNullException(nameof(f)));
        CallSite site = new(nameof(ZipPartitions), callerFile, callerLine);
        return new ZippedPartitionsRdd<T1, T2, T3, byte, TResult>(
            site, Aligned(site, rdd, rdd2, rdd3), (a, b, c, _) => captured(a, b, c), preservesPartitioning);
    }

    /// <summary>The records that a function gives for the same partition of four RDDs.</summary>
    public static Rdd<TResult> ZipPartitions<T1, T2, T3, T4, TResult>(
        this Rdd<T1> rdd, Rdd<T2> rdd2, Rdd<T3> rdd3, Rdd<T4> rdd4,
        Func<IEnumerable<T1>, IEnumerable<T2>, IEnumerable<T3>, IEnumerable<T4>, IEnumerable<TResult>> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.ZipPartitions(rdd2, rdd3, rdd4, false, f, callerFile, callerLine);

    /// <summary>
    /// The same, keeping the first RDD's partitioner if <paramref name="preservesPartitioning"/> is set.
    /// </summary>
    public static Rdd<TResult> ZipPartitions<T1, T2, T3, T4, TResult>(
        this Rdd<T1> rdd, Rdd<T2> rdd2, Rdd<T3> rdd3, Rdd<T4> rdd4, bool preservesPartitioning,
        Func<IEnumerable<T1>, IEnumerable<T2>, IEnumerable<T3>, IEnumerable<T4>, IEnumerable<TResult>> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var captured = Closure.Capture(f ?? throw new ArgumentNullException(nameof(f)));
        CallSite site = new(nameof(ZipPartitions), callerFile, callerLine);
        return new ZippedPartitionsRdd<T1, T2, T3, T4, TResult>(
            site, Aligned(site, rdd, rdd2, rdd3, rdd4), captured, preservesPartitioning);
    }

    /// <summary>
    /// Each record paired with each of another RDD. There is a partition for each pair of partitions.
    /// </summary>
    public static Rdd<(T Key, TOther Value)> Cartesian<T, TOther>(
        this Rdd<T> rdd, Rdd<TOther> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other);
        CallSite site = new(nameof(Cartesian), callerFile, callerLine);
        var partitions = (long)rdd.NumPartitions * other.NumPartitions;
        return partitions <= Array.MaxLength
            ? new CartesianRdd<T, TOther>(site, rdd, other)
            : throw new ArgumentException($"{site} would have {partitions} partitions. Coalesce the two RDDs first.");
    }

    private static Rdd[] Aligned(CallSite site, params Rdd[] rdds)
    {
        foreach (var rdd in rdds)
            ArgumentNullException.ThrowIfNull(rdd);
        var counts = Array.ConvertAll(rdds, rdd => rdd.NumPartitions);
        return counts.Distinct().Count() == 1 ? rdds : throw new ArgumentException(
            $"{site} needs RDDs with the same number of partitions, but these have {string.Join(" and ", counts)}. "
            + "Give them the same number, or join them on a key.");
    }
}
