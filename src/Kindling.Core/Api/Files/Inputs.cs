using System.Runtime.CompilerServices;
using Kindling.Api;

namespace Kindling;

/// <summary>Reading through an <see cref="InputFormat{T}"/>.</summary>
public static class Inputs
{
    /// <summary>
    /// An RDD with a partition for each split of a format, like Spark's <c>hadoopRDD</c>. The splits are listed when
    /// they are first needed; a failure then is a <see cref="SparkException"/> with the cause inside.
    /// </summary>
    public static Rdd<T> InputRdd<T>(
        this SparkContext sc, InputFormat<T> format, int? minPartitions = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        Read(sc, format, minPartitions, new(nameof(InputRdd), callerFile, callerLine));

    /// <summary>Pairs each record with the full path, or the URI, of the file that it was read from.</summary>
    /// <exception cref="ArgumentException">The RDD does not come straight from <c>TextFile</c> or its like.</exception>
    public static Rdd<(string Path, T Record)> WithSourceFile<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return rdd is IInputRdd<T> { Source.Format.HasFileSplits: true }
            ? new SourceFileRdd<T>(new(nameof(WithSourceFile), callerFile, callerLine), rdd)
            : throw new ArgumentException(
                $"{rdd} does not read records from files. Call WithSourceFile right after TextFile or its like.",
                nameof(rdd));
    }

    /// <summary>What every reading operator does. As in Spark, an RDD of files is named after their path.</summary>
    internal static Rdd<T> Read<T>(
        SparkContext sc, InputFormat<T> format, int? minPartitions, CallSite site, string? path = null)
    {
        ArgumentNullException.ThrowIfNull(sc);
        ArgumentNullException.ThrowIfNull(format);
        ArgumentOutOfRangeException.ThrowIfNegative(minPartitions ?? 0, nameof(minPartitions));
        var source = new InputSource<T>(format, Math.Max(1, minPartitions ?? sc.DefaultMinPartitions));
        Rdd<T> rdd = format is IBatchInput<T>
            ? new BatchInputRdd<T>(site, sc, source)
            : new InputRdd<T>(site, sc, source);
        rdd.Name = path is null ? null : IO.Paths.WithoutUser(path);
        return rdd;
    }
}
