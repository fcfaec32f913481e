using System.Runtime.CompilerServices;
using Kindling.Formats;

namespace Kindling;

/// <summary>Apache Parquet. Folders named <c>column=value</c> give that column to the records in them.</summary>
public static class ParquetFiles
{
    /// <summary>
    /// The records of Parquet files, split by row group. Members take the columns of their names, and no other column
    /// is read. A value that its member cannot hold exactly fails the job.
    /// </summary>
    /// <exception cref="ArgumentException">The type cannot be constructed from columns.</exception>
    public static Rdd<T> ParquetFile<T>(
        this SparkContext sc, string path, int? minPartitions = null, ParquetOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        Tables.CheckReadable<T>();
        var format = new ParquetInputFormat<T>(path, options ?? new());
        return Inputs.Read(sc, format, minPartitions, new(nameof(ParquetFile), callerFile, callerLine), path);
    }

    /// <summary>The rows of Parquet files, with all their columns.</summary>
    public static Rdd<Row> ParquetFile(
        this SparkContext sc, string path, int? minPartitions = null, ParquetOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        sc.ParquetFile<Row>(path, minPartitions, options, callerFile, callerLine);

    /// <summary>Saves a folder with a Parquet file for each partition, and a column for each public member.</summary>
    /// <exception cref="ArgumentException">The type has no columns, or the codec is bzip2 or deflate.</exception>
    /// <exception cref="SparkException">The path is taken and not to be overwritten, or the job failed.</exception>
    public static void SaveAsParquetFile<T>(
        this Rdd<T> rdd, string path, Compression codec = Compression.Snappy, bool overwrite = false,
        ParquetOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var format = new ParquetOutputFormat<T>(path, codec, overwrite, options ?? new());
        format.Columns = Tables.Of(rdd, callerFile, callerLine);
        Outputs.Save(rdd, format, new(nameof(SaveAsParquetFile), callerFile, callerLine));
    }
}
