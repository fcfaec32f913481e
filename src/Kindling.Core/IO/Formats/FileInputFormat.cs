using Kindling.IO;

namespace Kindling;

/// <summary>
/// A format of files. It finds them on any file system, cuts them into splits of Hadoop's sizes, decompresses them by
/// their extension, and names the file when a reader throws <see cref="InvalidDataException"/>. Empty files are
/// passed over.
/// </summary>
public abstract class FileInputFormat<T> : InputFormat<T>
{
    private readonly string _path;
    private readonly bool _recursive;

    /// <param name="path">A file, a folder, a glob, or a comma list of those.</param>
    /// <param name="recursive">Whether folders inside an input folder are read too. If not, one is an error.</param>
    protected FileInputFormat(string path, bool recursive = false)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        (_path, _recursive) = (path, recursive);
    }

    internal sealed override bool HasFileSplits => true;

    /// <summary>False for a format that gets the stored bytes, whatever the file's name.</summary>
    internal virtual bool DecompressesByName => true;

    /// <summary>True for a format in which an empty file is an error, which its reader gives.</summary>
    internal virtual bool ReadsEmptyFiles => false;

    /// <inheritdoc/>
    public sealed override IEnumerable<InputSplit> GetSplits(SparkContext context, int minPartitions)
    {
        ArgumentNullException.ThrowIfNull(context);
        using var schemes = new FileSystemSchemes(context.Config.Texts.GetValueOrDefault);
        var files = new FileLister(schemes, EntersFolder).List(_path);
        var goal = files.Sum(file => file.Entry.Length) / Math.Max(1, minPartitions);
        var splits = new List<InputSplit>();
        foreach (var file in files.Where(file => file.Entry.Length > 0 || ReadsEmptyFiles))
        {
            var (path, fileSystem) = (file.Entry.Path, schemes.For(file.Entry.Path));
            if (file.Entry.Length > 0 && CodecOf(path) is null && IsSplittable(path))
                splits.AddRange(FileSplit.Cut(file, Math.Max(1, SplitSize(goal, file.Entry.BlockSize)), fileSystem));
            else
                splits.Add(FileSplit.Whole(file, fileSystem));
        }

        return splits;
    }

    /// <inheritdoc/>
    public sealed override IEnumerable<T> Read(InputSplit split, TaskContext context)
    {
        var part = (FileSplit)(split ?? throw new ArgumentNullException(nameof(split)));
        return part.Read(context, file => CodecOf(part.Path) is { } codec
            ? ReadDecompressed(codec, file, part, context)
            : ReadFile(file, part, context));
    }

    /// <summary>Whether a folder of this name, inside an input folder, is read.</summary>
    internal virtual bool EntersFolder(string name) => _recursive;

    /// <summary>The length of a split, where <paramref name="goal"/> would give the partitions wished for.</summary>
    internal virtual long SplitSize(long goal, long blockSize) => Math.Min(goal, blockSize);

    /// <summary>
    /// Whether <see cref="ReadFile"/> can find the first record after any offset. By default it cannot, and a
    /// compressed file is never split.
    /// </summary>
    protected virtual bool IsSplittable(string path) => false;

    /// <summary>
    /// Reads the records that start within a split, and reads on past its end to finish the last. The stream stands at
    /// the split's start, and is closed afterwards. It can seek, unless it is being decompressed.
    /// </summary>
    protected abstract IEnumerable<T> ReadFile(Stream file, FileSplit split, TaskContext context);

    private CompressionCodec? CodecOf(string path) => DecompressesByName ? CompressionCodec.OfFile(path) : null;

    private IEnumerable<T> ReadDecompressed(CompressionCodec codec, Stream file, FileSplit split, TaskContext task)
    {
        using var decompressed = codec.Decompress(file);
        foreach (var record in ReadFile(decompressed, split, task))
            yield return record;
    }
}
