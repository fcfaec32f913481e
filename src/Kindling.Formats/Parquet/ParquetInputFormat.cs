namespace Kindling.Formats;

internal sealed class ParquetInputFormat<T>(string path, ParquetOptions options) : RecordInputFormat<T>(path, options)
{
    protected override bool RefusesEmptyFiles => true;

    protected override IEnumerable<T> ReadFile(Stream file, FileSplit split, TaskContext task)
    {
        using var reader = new ParquetReader<T>(file, split.Start, split.End);
        reader.Open(options, FoldersOf(split));
        while (reader.TryRead(out var record))
            yield return record;
    }
}
