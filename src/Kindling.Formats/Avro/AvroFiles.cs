using System.Runtime.CompilerServices;
using Kindling.Formats;

namespace Kindling;

/// <summary>
/// Apache Avro's container files. Folders named <c>column=value</c> give that column to their records.
/// </summary>
public static class AvroFiles
{
    /// <summary>
    /// The records of Avro files, split by block. Members take the fields of their names. A value that its member
    /// cannot hold exactly fails the job.
    /// </summary>
    /// <exception cref="ArgumentException">The type cannot be constructed from fields.</exception>
    public static Rdd<T> AvroFile<T>(
        this SparkContext sc, string path, int? minPartitions = null, AvroOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        Tables.CheckReadable<T>();
        var format = new AvroInputFormat<T>(path, options ?? new());
        return Inputs.Read(sc, format, minPartitions, new(nameof(AvroFile), callerFile, callerLine), path);
    }

    /// <summary>The rows of Avro files, with all their fields.</summary>
    public static Rdd<Row> AvroFile(
        this SparkContext sc, string path, int? minPartitions = null, AvroOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        sc.AvroFile<Row>(path, minPartitions, options, callerFile, callerLine);

    /// <summary>Saves a folder with an Avro file for each partition, and a field for each public member.</summary>
    /// <exception cref="ArgumentException">The type has no Avro schema, or the codec is gzip or LZ4.</exception>
    /// <exception cref="SparkException">The path is taken and not to be overwritten, or the job failed.</exception>
    public static void SaveAsAvroFile<T>(
        this Rdd<T> rdd, string path, Compression codec = Compression.Snappy, bool overwrite = false,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var format = new AvroOutputFormat<T>(path, codec, overwrite);
        format.Declare(Tables.Of(rdd, callerFile, callerLine));
        Outputs.Save(rdd, format, new(nameof(SaveAsAvroFile), callerFile, callerLine));
    }
}
