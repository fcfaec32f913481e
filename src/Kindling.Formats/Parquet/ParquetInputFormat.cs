using Kindling.IO;

namespace Kindling.Formats;

internal sealed class ParquetInputFormat<T>(string path, ParquetOptions options) : RecordInputFormat<T>(path, options)
{
    // Hidden folders that say which files count: those of Delta Lake, Hudi and Spark's streaming sink.
    private static readonly string[] TableLogs = ["_delta_log", ".hoodie", "_spark_metadata"];

    protected override bool RefusesEmptyFiles => true;

    public override IEnumerable<InputSplit> GetSplits(SparkContext context, int minPartitions)
    {
        var splits = base.GetSplits(context, minPartitions).Cast<FileSplit>().ToList();
        using var schemes = new FileSystemSchemes(context.Config.Texts.GetValueOrDefault);
        var folders = splits.Where(split => split.Origin != split.Path).Select(split => split.Origin).Distinct();
        foreach (var folder in folders)
        {
            var fileSystem = schemes.For(folder);
            if (Array.Find(TableLogs, name => fileSystem.Find(Paths.Join(folder, name)) is not null) is { } log)
            {
                context.Log.Warn(
                    $"{Paths.WithoutUser(folder)} is a table with a log, {log}, which is not read. All its Parquet " +
                    "files are, so deleted, replaced and uncommitted rows may appear. Export it as plain Parquet.");
            }
        }

        return splits;
    }

    protected override IEnumerable<T> ReadFile(Stream file, FileSplit split, TaskContext task)
    {
        using var reader = new ParquetReader<T>(file, split.Start, split.End);
        reader.Open(options, FoldersOf(split));
        while (reader.TryRead(out var record))
            yield return record;
    }
}
