using System.Runtime.CompilerServices;
using Kindling.Formats;

namespace Kindling;

/// <summary>CSV files. Folders named <c>column=value</c> give that column to the records in them.</summary>
public static class CsvFiles
{
    /// <summary>
    /// The records of CSV files. Members take the columns of their names, in any case and order. A bad row fails the
    /// job with its file, line and column, unless the options say to skip it.
    /// </summary>
    /// <exception cref="ArgumentException">The type cannot be constructed from columns.</exception>
    public static Rdd<T> CsvFile<T>(
        this SparkContext sc, string path, int? minPartitions = null, CsvOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        Tables.CheckReadable<T>();
        var format = new CsvInputFormat<T>(path, options ?? new());
        return Inputs.Read(sc, format, minPartitions, new(nameof(CsvFile), callerFile, callerLine), path);
    }

    /// <summary>The rows of CSV files. As in Spark, every value is a string or null.</summary>
    public static Rdd<Row> CsvFile(
        this SparkContext sc, string path, int? minPartitions = null, CsvOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        sc.CsvFile<Row>(path, minPartitions, options, callerFile, callerLine);

    /// <summary>Saves a folder with a UTF-8 file for each partition, each with a header, in Spark's dialect.</summary>
    /// <exception cref="ArgumentException">A member is a list, a map or a record.</exception>
    /// <exception cref="SparkException">The path is taken and not to be overwritten, or the job failed.</exception>
    public static void SaveAsCsvFile<T>(
        this Rdd<T> rdd, string path, Compression codec = Compression.None, bool overwrite = false,
        CsvOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var format = new CsvOutputFormat<T>(path, codec, overwrite, options ?? new());
        format.Columns = Tables.Flat(Tables.Of(rdd, callerFile, callerLine), "CSV");
        Outputs.Save(rdd, format, new(nameof(SaveAsCsvFile), callerFile, callerLine));
    }
}
