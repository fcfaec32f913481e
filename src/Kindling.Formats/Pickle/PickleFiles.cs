using System.Runtime.CompilerServices;
using Kindling.Formats;

namespace Kindling;

/// <summary>The files of PySpark's <c>saveAsPickleFile</c>: SequenceFiles of pickled batches.</summary>
public static class PickleFiles
{
    /// <summary>
    /// The records of pickle files as plain values: an <c>int</c> is a <c>long</c> or <c>BigInteger</c>, a tuple an
    /// <c>object?[]</c>, and a list a <c>List&lt;object?&gt;</c>. A class beyond Python's plain data fails the job;
    /// nothing that a file names is ever constructed or run.
    /// </summary>
    public static Rdd<object?> PickleFile(
        this SparkContext sc, string path, int? minPartitions = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        sc.PickleFile<object?>(path, minPartitions, callerFile, callerLine);

    /// <summary>The records of pickle files as a type. Tuples fill it by position, and dictionaries by name.</summary>
    public static Rdd<T> PickleFile<T>(
        this SparkContext sc, string path, int? minPartitions = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        Inputs.Read(
            sc, new PickleInputFormat<T>(path), minPartitions, new(nameof(PickleFile), callerFile, callerLine), path);

    /// <summary>
    /// Saves a folder that PySpark's <c>pickleFile</c> reads. Tuples stay tuples, and records become dictionaries.
    /// </summary>
    /// <exception cref="SparkException">The path is taken and not to be overwritten, or the job failed.</exception>
    public static void SaveAsPickleFile<T>(
        this Rdd<T> rdd, string path, int batchSize = 10, bool overwrite = false,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(batchSize);
        var format = new PickleOutputFormat<T>(path, batchSize, overwrite);
        Outputs.Save(rdd, format, new(nameof(SaveAsPickleFile), callerFile, callerLine));
    }
}
