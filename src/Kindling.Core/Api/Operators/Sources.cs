using System.Runtime.CompilerServices;
using Kindling.Lineage;

namespace Kindling;

/// <summary>RDDs that start from the driver's own data.</summary>
public static class Sources
{
    /// <summary>
    /// An RDD of a collection's items, in <paramref name="numSlices"/> even partitions. The collection is read now;
    /// tasks get copies of mutable items, so the originals are never changed.
    /// </summary>
    public static Rdd<T> Parallelize<T>(
        this SparkContext sc, IEnumerable<T> seq, int? numSlices = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(sc);
        ArgumentNullException.ThrowIfNull(seq);
        var slices = new T[Slices(sc, numSlices)][];
        ReadOnlySpan<T> items = seq as T[] ?? [.. seq];
        for (int i = 0, start = 0; i < slices.Length; start += slices[i++].Length)
            slices[i] = items[start..(int)((i + 1L) * items.Length / slices.Length)].ToArray();
        return new ParallelCollectionRdd<T>(new(nameof(Parallelize), callerFile, callerLine), sc, slices);
    }

    /// <summary>The same as <c>Parallelize</c>.</summary>
    public static Rdd<T> MakeRdd<T>(
        this SparkContext sc, IEnumerable<T> seq, int? numSlices = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        sc.Parallelize(seq, numSlices, callerFile, callerLine);

    /// <summary>An RDD with a partition for each item, which prefers the hosts given with it.</summary>
    [OverloadResolutionPriority(1)]
    public static Rdd<T> MakeRdd<T>(
        this SparkContext sc, IEnumerable<(T Item, string[] Hosts)> seq,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(sc);
        ArgumentNullException.ThrowIfNull(seq);
        var located = seq.ToArray();
        return new ParallelCollectionRdd<T>(
            new(nameof(MakeRdd), callerFile, callerLine),
            sc,
            Array.ConvertAll(located, pair => new[] { pair.Item }),
            Array.ConvertAll(located, pair => pair.Hosts?.ToArray() ?? []));
    }

    /// <summary>
    /// The numbers from <paramref name="start"/> up or down to <paramref name="end"/>, which is left out.
    /// </summary>
    public static Rdd<long> Range(
        this SparkContext sc, long start, long end, long step = 1, int? numSlices = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(sc);
        ArgumentOutOfRangeException.ThrowIfZero(step);
        return new RangeRdd(new(nameof(Range), callerFile, callerLine), sc, start, end, step, Slices(sc, numSlices));
    }

    /// <summary>An RDD with no partitions and no records.</summary>
    public static Rdd<T> EmptyRdd<T>(
        this SparkContext sc,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        new ParallelCollectionRdd<T>(new(nameof(EmptyRdd), callerFile, callerLine), sc, []);

    private static int Slices(SparkContext sc, int? numSlices)
    {
        var slices = numSlices ?? sc.DefaultParallelism;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(slices, nameof(numSlices));
        return slices;
    }
}
