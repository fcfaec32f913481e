using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.IO;

namespace Kindling;

/// <summary>Files as bytes. A path is a file, a folder, a glob, or a comma list of those.</summary>
public static class BinaryInputs
{
    /// <summary>Each file's full path and a handle that reads it on request. Small files share a partition.</summary>
    public static Rdd<(string Path, PortableDataStream Content)> BinaryFiles(
        this SparkContext sc, string path, int? minPartitions = null, bool recursive = false,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var format = new BinaryFilesFormat(path, recursive);
        return Inputs.Read(sc, format, minPartitions, new(nameof(BinaryFiles), callerFile, callerLine), path);
    }

    /// <summary>
    /// Files cut into records of <paramref name="recordLength"/> bytes, after decompressing those whose extension
    /// names a <see cref="Compression"/>. A file that does not end with a whole record fails the job.
    /// </summary>
    public static Rdd<byte[]> BinaryRecords(
        this SparkContext sc, string path, int recordLength, bool recursive = false,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(recordLength);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(recordLength, BinaryRecordsFormat.MaxRecordBytes);
        var format = new BinaryRecordsFormat(path, recordLength, recursive);
        return Inputs.Read(sc, format, null, new(nameof(BinaryRecords), callerFile, callerLine), path);
    }
}
