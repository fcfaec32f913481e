using System.Runtime.CompilerServices;
using Kindling.Formats;

namespace Kindling;

/// <summary>
/// JSON Lines: one value a line. Folders named <c>column=value</c> give that column to their records.
/// </summary>
public static class JsonFiles
{
    /// <summary>
    /// The records of JSON Lines files. Members take the properties of their names, and a missing one counts as null.
    /// A bad line fails the job with its file, line and column, unless the options say to skip it.
    /// </summary>
    public static Rdd<T> JsonFile<T>(
        this SparkContext sc, string path, int? minPartitions = null, JsonOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var format = new JsonInputFormat<T>(path, options ?? new());
        return Inputs.Read(sc, format, minPartitions, new(nameof(JsonFile), callerFile, callerLine), path);
    }

    /// <summary>
    /// The objects of JSON Lines files as rows. Numbers are <c>long</c>, <c>BigInteger</c> or <c>double</c>.
    /// </summary>
    public static Rdd<Row> JsonFile(
        this SparkContext sc, string path, int? minPartitions = null, JsonOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        sc.JsonFile<Row>(path, minPartitions, options, callerFile, callerLine);

    /// <summary>Saves a folder with a UTF-8 file for each partition and a line of JSON for each record.</summary>
    /// <exception cref="SparkException">The path is taken and not to be overwritten, or the job failed.</exception>
    public static void SaveAsJsonFile<T>(
        this Rdd<T> rdd, string path, Compression codec = Compression.None, bool overwrite = false,
        JsonOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var format = new JsonOutputFormat<T>(path, codec, overwrite, options ?? new());
        Outputs.Save(rdd, format, new(nameof(SaveAsJsonFile), callerFile, callerLine));
    }
}
