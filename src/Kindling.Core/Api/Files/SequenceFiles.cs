using System.Runtime.CompilerServices;
using Kindling.IO;

namespace Kindling;

/// <summary>
/// Hadoop's SequenceFiles. Strings, numbers, booleans, byte arrays, <see cref="NullWritable"/>, and arrays and
/// dictionaries of those stand for Hadoop's Writables; a <see cref="WritableConverter{T}"/> adds another.
/// </summary>
public static class SequenceFiles
{
    /// <summary>
    /// The pairs of SequenceFiles, compressed or not. Asking for <see cref="object"/> gives each Writable's own
    /// .NET type; a type that does not fit the file fails the job.
    /// </summary>
    public static Rdd<(TKey Key, TValue Value)> SequenceFile<TKey, TValue>(
        this SparkContext sc, string path, int? minPartitions = null, SequenceFileOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var format = new SequenceInputFormat<TKey, TValue>(path, options ?? new());
        return Inputs.Read(sc, format, minPartitions, new(nameof(SequenceFile), callerFile, callerLine), path);
    }

    /// <summary>Saves a folder with a SequenceFile for each partition. A codec compresses blocks of records.</summary>
    /// <exception cref="ArgumentException">The keys or the values have no Writable.</exception>
    /// <exception cref="SparkException">The path is taken and not to be overwritten, or the job failed.</exception>
    public static void SaveAsSequenceFile<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, string path, Compression codec = Compression.None,
        bool overwrite = false, SequenceFileOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var format = new SequenceOutputFormat<TKey, TValue>(path, codec, overwrite, options ?? new());
        Outputs.Save(rdd, format, new(nameof(SaveAsSequenceFile), callerFile, callerLine));
    }
}
