namespace Kindling.IO;

/// <summary>A record for each file, empty ones too. Files are packed into splits as Hadoop combines them.</summary>
internal abstract class WholeFilesFormat<T> : InputFormat<(string Path, T Content)>
{
    private readonly string _path;
    private readonly bool _recursive;

    protected WholeFilesFormat(string path, bool recursive)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        (_path, _recursive) = (path, recursive);
    }

    public sealed override IEnumerable<InputSplit> GetSplits(SparkContext context, int minPartitions)
    {
        using var schemes = new FileSystemSchemes(context.Config.Texts.GetValueOrDefault);
        var files = new FileLister(schemes, _ => _recursive).List(_path)
            .ConvertAll(file => FileSplit.Whole(file, schemes.For(file.Entry.Path)));
        var goal = Math.Max(1, SplitSize(files.Sum(file => file.FileLength), files.Count, minPartitions, context));
        var splits = new List<InputSplit>();
        for (int start = 0, end = 0; end < files.Count; start = end)
        {
            for (long size = 0; end < files.Count && size < goal; end++)
                size += files[end].FileLength;
            splits.Add(new Files([.. files[start..end]]));
        }

        return splits;
    }

    public sealed override IEnumerable<(string Path, T Content)> Read(InputSplit split, TaskContext context) =>
        ((Files)split).All.Select(file => (file.Path, ReadContent(file, context)));

    /// <summary>The bytes at which a split is full.</summary>
    protected abstract long SplitSize(long totalBytes, int files, int minPartitions, SparkContext context);

    protected abstract T ReadContent(FileSplit file, TaskContext task);

    private sealed class Files(FileSplit[] all) : InputSplit
    {
        public FileSplit[] All => all;

        public override IReadOnlyList<string> PreferredLocations =>
            all.MaxBy(file => file.FileLength)!.PreferredLocations;
    }
}
