namespace Kindling.Formats;

/// <summary>Files of records with named fields, which may lie in <c>column=value</c> folders.</summary>
internal abstract class RecordInputFormat<T> : InputFormat<T>
{
    private readonly Files _files;
    private Dictionary<string, TypeKind> _folderKinds = [];

    protected RecordInputFormat(string path, FormatOptions options) => _files = new(this, path, options.Recursive);

    internal sealed override bool HasFileSplits => true;

    /// <summary>Whether a file without a single byte is damaged, rather than without records.</summary>
    protected virtual bool RefusesEmptyFiles => false;

    public override IEnumerable<InputSplit> GetSplits(SparkContext context, int minPartitions)
    {
        var splits = _files.GetSplits(context, minPartitions).Cast<FileSplit>().ToList();
        _folderKinds = FolderColumn.Kinds(splits);
        return splits;
    }

    public sealed override IEnumerable<T> Read(InputSplit split, TaskContext context) => _files.Read(split, context);

    protected virtual bool IsSplittable(string path) => true;

    /// <summary>Reads a split from the stored bytes, which can seek.</summary>
    protected abstract IEnumerable<T> ReadFile(Stream file, FileSplit split, TaskContext task);

    protected FolderColumn[] FoldersOf(FileSplit split) =>
        [.. FolderColumn.Of(split)
            .Select(column => column with { Kind = _folderKinds.GetValueOrDefault(column.Name, TypeKind.String) })];

    // The base of file formats does not show its subclasses the list of splits, which the folders' types come from.
    private sealed class Files(RecordInputFormat<T> format, string path, bool recursive)
        : FileInputFormat<T>(path, recursive)
    {
        internal override bool DecompressesByName => false;

        internal override bool ReadsEmptyFiles => format.RefusesEmptyFiles;

        internal override bool EntersFolder(string name) => base.EntersFolder(name) || FolderColumn.IsFolder(name);

        protected override bool IsSplittable(string path) => format.IsSplittable(path);

        protected override IEnumerable<T> ReadFile(Stream file, FileSplit split, TaskContext context) =>
            format.ReadFile(file, split, context);
    }
}
