using System.Runtime.CompilerServices;
using Kindling.Lineage;

namespace Kindling;

/// <summary>Transformations that pair each record with a number of its own.</summary>
public static class Numbering
{
    /// <summary>
    /// Each record with its position in the RDD, from 0. With more than one partition, a job runs at once to count
    /// their records.
    /// </summary>
    public static Rdd<(T Key, long Value)> ZipWithIndex<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return ZipWithIndex(rdd, new CallSite(nameof(ZipWithIndex), callerFile, callerLine));
    }

    /// <summary>Each record with an id, without a job: partition k of n gives out k, n + k, 2n + k and so on.</summary>
    public static Rdd<(T Key, long Value)> ZipWithUniqueId<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return new NumberedRdd<T>(new(nameof(ZipWithUniqueId), callerFile, callerLine), rdd, null, rdd.NumPartitions);
    }

    internal static Rdd<(T Key, long Value)> ZipWithIndex<T>(Rdd<T> rdd, CallSite site)
    {
        var starts = new long[rdd.NumPartitions];
        if (starts.Length > 1)
        {
            var counts =
                rdd.Context.Jobs.Run(rdd, Folding.CountJob<T>(), site, [.. Enumerable.Range(0, starts.Length - 1)]);
            for (var i = 0; i < counts.Length; i++)
                starts[i + 1] = starts[i] + counts[i];
        }

        return new NumberedRdd<T>(site, rdd, starts, 1);
    }
}
