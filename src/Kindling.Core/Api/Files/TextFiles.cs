using System.Runtime.CompilerServices;
using Kindling.IO;

namespace Kindling;

/// <summary>
/// Text files. A path to read is a file, a folder, a glob, or a comma list of those; a file is decompressed if its
/// extension names a <see cref="Compression"/>.
/// </summary>
public static class TextFiles
{
    /// <summary>
    /// The lines of text files, in the order of the files' names and without their line ends. Bytes that the encoding
    /// does not allow become U+FFFD, with one warning a file.
    /// </summary>
    public static Rdd<string> TextFile(
        this SparkContext sc, string path, int? minPartitions = null, TextOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var format = new TextInputFormat(path, options ?? new());
        return Inputs.Read(sc, format, minPartitions, new(nameof(TextFile), callerFile, callerLine), path);
    }

    /// <summary>Each file's full path and its whole text. Small files share a partition.</summary>
    /// <exception cref="ArgumentException">The options have a delimiter.</exception>
    public static Rdd<(string Path, string Content)> WholeTextFiles(
        this SparkContext sc, string path, int? minPartitions = null, TextOptions? options = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        if (options?.Delimiter is not null)
            throw new ArgumentException("Whole files are not cut at a delimiter. Use TextFile.", nameof(options));
        var format = new WholeTextFormat(path, options ?? new());
        return Inputs.Read(sc, format, minPartitions, new(nameof(WholeTextFiles), callerFile, callerLine), path);
    }

    /// <summary>
    /// Saves a folder with a UTF-8 file for each partition and a line for each record: its text in the invariant
    /// culture, with tuples as <c>(a,1)</c> and collections as <c>[1,2]</c>.
    /// </summary>
    /// <exception cref="SparkException">The path is taken and not to be overwritten, or the job failed.</exception>
    public static void SaveAsTextFile<T>(
        this Rdd<T> rdd, string path, Compression codec = Compression.None, bool overwrite = false,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var format = new TextOutputFormat<T>(path, codec, overwrite);
        Outputs.Save(rdd, format, new(nameof(SaveAsTextFile), callerFile, callerLine));
    }
}
