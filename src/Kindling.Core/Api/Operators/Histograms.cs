using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kindling;

/// <summary>
/// Counts of numbers in buckets. A bucket holds its lower edge but not its upper, except that the last holds both.
/// </summary>
public static class Histograms
{
    /// <summary>
    /// The edges of so many even buckets from the smallest record to the largest, and their counts. If all records
    /// are equal there is one bucket. It runs two jobs.
    /// </summary>
    /// <exception cref="InvalidOperationException">The RDD is empty, or holds an infinity or NaN.</exception>
    public static (double[] Buckets, long[] Counts) Histogram<T>(
        this Rdd<T> rdd, int bucketCount,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T>
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(bucketCount);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(bucketCount, Array.MaxLength);
        CallSite site = new(nameof(Histogram), callerFile, callerLine);
        var stats = Numbers.Stats(rdd, site);
        if (stats.Count == 0)
            throw Collecting.NoRecords(site);
        var (min, span) = (stats.Min, stats.Max - stats.Min);
        if (!double.IsFinite(span * bucketCount))
        {
            throw new InvalidOperationException(
                $"{site} cannot divide a range that is infinite or NaN. Filter the records, or pass the edges.");
        }

        double[] edges =
            [.. Enumerable.Range(0, span > 0 ? bucketCount : 1).Select(i => min + (i * span / bucketCount)), stats.Max];
        return (edges, Count(rdd, edges, areEven: true, site));
    }

    /// <summary>
    /// The counts between rising edges. Records outside them, and NaN, are not counted. Set
    /// <paramref name="evenBuckets"/> only if the edges are evenly spaced: a bucket is then found by division.
    /// </summary>
    public static long[] Histogram<T>(
        this Rdd<T> rdd, double[] buckets, bool evenBuckets = false,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T>
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(buckets);
        if (buckets.Length < 2 || !buckets.Zip(buckets.Skip(1)).All(pair => pair.First <= pair.Second))
            throw new ArgumentException(
                "A histogram needs two or more edges, in rising order and none NaN.", nameof(buckets));
        var areEven = evenBuckets && double.IsFinite(buckets[^1] - buckets[0]);
        return Count(rdd, buckets, areEven, new(nameof(Histogram), callerFile, callerLine));
    }

    /// <summary>Adds counts to others, position by position.</summary>
    internal static long[] AddUp(long[] totals, long[] counts)
    {
        for (var i = 0; i < totals.Length; i++)
            totals[i] += counts[i];
        return totals;
    }

    private static long[] Count<T>(Rdd<T> rdd, double[] edges, bool areEven, CallSite site)
        where T : INumber<T>
    {
        var (min, max) = (edges[0], edges[^1]);
        long[] Add(long[] counts, T record)
        {
            var number = double.CreateChecked(record);
            if (number >= min && number <= max)
            {
                var bucket =
                    areEven ? (int)((number - min) / (max - min) * counts.Length) : Array.BinarySearch(edges, number);
                counts[Math.Min(bucket < 0 ? ~bucket - 1 : bucket, counts.Length - 1)]++;
            }

            return counts;
        }

        return Folding.Aggregate(rdd, new long[edges.Length - 1], Add, AddUp, site);
    }
}
