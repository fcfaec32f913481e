using System.Runtime.CompilerServices;
using Kindling.IO;

namespace Kindling;

/// <summary>
/// Kindling's own files of records. They hold data and no types, so reading one constructs only what the reader
/// asks for. Spark's object files, which hold Java objects, are another format.
/// </summary>
public static class ObjectFiles
{
    /// <summary>
    /// The records of object files. Members are matched by name: one that the type has lost is passed over, and one
    /// that it has gained gets its default. A type with no member in common fails the job, as does a damaged file.
    /// </summary>
    public static Rdd<T> ObjectFile<T>(
        this SparkContext sc, string path, int? minPartitions = null, bool recursive = false,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var format = new ObjectInputFormat<T>(path, recursive);
        return Inputs.Read(sc, format, minPartitions, new(nameof(ObjectFile), callerFile, callerLine), path);
    }

    /// <summary>
    /// Saves a folder with an object file for each partition. A value that would not come back whole, such as a
    /// subclass from another assembly than its declared type, fails the job.
    /// </summary>
    /// <exception cref="ArgumentException">The record type is not plain data.</exception>
    /// <exception cref="SparkException">The path is taken and not to be overwritten, or the job failed.</exception>
    public static void SaveAsObjectFile<T>(
        this Rdd<T> rdd, string path, Compression codec = Compression.None, bool overwrite = false,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var format = new ObjectOutputFormat<T>(path, codec, overwrite);
        Outputs.Save(rdd, format, new(nameof(SaveAsObjectFile), callerFile, callerLine));
    }
}
