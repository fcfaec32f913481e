using System.Runtime.CompilerServices;
using Kindling.Lineage;

namespace Kindling;

/// <summary>
/// The records of several RDDs as one, duplicates included. RDDs that all have the same partitioner are merged
/// partition by partition and keep it; otherwise their partitions follow one another.
/// </summary>
public static class Unions
{
    /// <summary>The records of this RDD and of another.</summary>
    public static Rdd<T> Union<T>(
        this Rdd<T> rdd, Rdd<T> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other);
        return Union(rdd.Context, [rdd, other], new CallSite(nameof(Union), callerFile, callerLine));
    }

    /// <summary>The records of any number of RDDs.</summary>
    public static Rdd<T> Union<T>(
        this SparkContext sc, IEnumerable<Rdd<T>> rdds,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(sc);
        ArgumentNullException.ThrowIfNull(rdds);
        return Union(sc, [.. rdds], new CallSite(nameof(Union), callerFile, callerLine));
    }

    /// <summary>The records of one or more RDDs.</summary>
    public static Rdd<T> Union<T>(this SparkContext sc, Rdd<T> first, params Rdd<T>[] rest)
    {
        ArgumentNullException.ThrowIfNull(sc);
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(rest);
        return Union(sc, [first, .. rest], new CallSite(nameof(Union), "", 0));
    }

    internal static Rdd<T> Union<T>(SparkContext sc, Rdd<T>[] rdds, CallSite site)
    {
        foreach (var rdd in rdds)
        {
            if (rdd?.Context != sc)
                throw new ArgumentException(
                    $"{site} needs RDDs that are not null and all of one context.", nameof(rdds));
        }

        var parents = Array.FindAll(rdds, rdd => UnionRdd<T>.CountOf(rdd) > 0);
        return parents is [{ Partitioner: { } shared }, ..] && parents.All(parent => shared.Equals(parent.Partitioner))
            ? PartitionerAwareUnionRdd<T>.Of(site, parents)
            : UnionRdd<T>.Of(site, sc, parents);
    }
}
