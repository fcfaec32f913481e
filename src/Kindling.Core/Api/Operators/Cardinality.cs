using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Lineage;
using Kindling.Serialization;
using Kindling.Statistics;

namespace Kindling;

/// <summary>
/// Estimates of the number of different values, by HyperLogLog++, in one pass and little memory. Values compare as
/// keys do, and like keys need a stable hash. A precision p takes 2^p bytes and errs by about 1.054 / sqrt(2^p).
/// </summary>
public static class Cardinality
{
    /// <summary>About how many different records there are, with a given relative standard deviation.</summary>
    public static long CountApproxDistinct<T>(
        this Rdd<T> rdd, double relativeSD = 0.05,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.CountApproxDistinct(PrecisionFor(relativeSD), 0, callerFile, callerLine);

    /// <summary>
    /// About how many different records there are, at a precision <paramref name="p"/> from 4 to 30. Small counts have
    /// the precision <paramref name="sp"/>, from p to 32; 0 stands for 32.
    /// </summary>
    public static long CountApproxDistinct<T>(
        this Rdd<T> rdd, int p, int sp,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        var empty = new HyperLogLog(p, Check<T>(p, sp));
        CallSite site = new(nameof(CountApproxDistinct), callerFile, callerLine);
        return Folding.Aggregate(rdd, empty, Add, (all, part) => all.Merge(part), site).Estimate();
    }

    /// <summary>About how many different values each key has, with a given relative standard deviation.</summary>
    public static Rdd<(TKey Key, long Value)> CountApproxDistinctByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, double relativeSD = 0.05,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.CountApproxDistinctByKey(relativeSD, DefaultPartitioner.For<TKey>(rdd), callerFile, callerLine);

    /// <summary>About how many different values each key has, into so many partitions.</summary>
    public static Rdd<(TKey Key, long Value)> CountApproxDistinctByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, double relativeSD, int numPartitions,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.CountApproxDistinctByKey(relativeSD, DefaultPartitioner.Into<TKey>(numPartitions), callerFile, callerLine);

    /// <summary>About how many different values each key has, into a partitioner's partitions.</summary>
    public static Rdd<(TKey Key, long Value)> CountApproxDistinctByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, double relativeSD, Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        rdd.CountApproxDistinctByKey(PrecisionFor(relativeSD), 0, partitioner, callerFile, callerLine);

    /// <summary>
    /// About how many different values each key has, at the precisions of <c>CountApproxDistinct</c>.
    /// </summary>
    public static Rdd<(TKey Key, long Value)> CountApproxDistinctByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, int p, int sp, Partitioner<TKey> partitioner,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(partitioner);
        var sparse = Check<TValue>(p, sp);
        CallSite site = new(nameof(CountApproxDistinctByKey), callerFile, callerLine);
        var sketches = new CombinedRdd<TKey, TValue, HyperLogLog>(
            site, rdd, partitioner, new(value => Add(new(p, sparse), value), Add, (all, part) => all.Merge(part)));
        return new MapValuesRdd<TKey, HyperLogLog, long>(site, sketches, sketch => sketch.Estimate());
    }

    private static HyperLogLog Add<T>(HyperLogLog sketch, T value) => sketch.Add(KeyTraits<T>.Instance.Hash(value));

    private static int PrecisionFor(double relativeSD)
    {
        var precision = Math.Ceiling(2 * Math.Log2(1.054 / relativeSD));
        return precision <= HyperLogLog.MostPrecision
            ? (int)Math.Max(precision, HyperLogLog.LeastPrecision)
            : throw new ArgumentOutOfRangeException(nameof(relativeSD), relativeSD, "It must be 0.000033 or more.");
    }

    /// <summary>Returns the sparse precision to use.</summary>
    private static int Check<T>(int p, int sp)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(p, HyperLogLog.LeastPrecision);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(p, HyperLogLog.MostPrecision);
        if (sp != 0 && (sp < p || sp > HyperLogLog.MostSparsePrecision))
            throw new ArgumentOutOfRangeException(nameof(sp), sp, "It must be from p to 32, or 0.");
        if (KeyTraits<T>.Instance.WhyUnstable is { } reason)
        {
            throw new ArgumentException(
                $"These values have no hash that is known to be the same in every process: {reason}. "
                + "Map them to records, tuples or strings first.");
        }

        return sp == 0 ? HyperLogLog.MostSparsePrecision : sp;
    }
}
