namespace Kindling.IO;

internal sealed class TextInputFormat(string path, TextOptions options)
    : FileInputFormat<string>(path, options.Recursive), IBatchInput<string>
{
    // The text reader decompresses by itself, since it can start in the middle of a bzip2 file.
    internal override bool DecompressesByName => false;

    public IEnumerable<ArraySegment<string>> ReadBatches(InputSplit split, TaskContext task) =>
        ((FileSplit)split).Read(task, file => Batches(file, (FileSplit)split, task));

    protected override bool IsSplittable(string path) => SplitText.IsSplittable(path);

    protected override IEnumerable<string> ReadFile(Stream file, FileSplit split, TaskContext context) =>
        Batches(file, split, context).SelectMany(batch => batch);

    private IEnumerable<ArraySegment<string>> Batches(Stream file, FileSplit split, TaskContext task)
    {
        using var text = new SplitText(file, CompressionCodec.OfFile(split.Path), split.Start, split.End, options);
        using var reader = new LineReader(text, options, problem => split.Warn(task, "encoding", problem));
        while (reader.ReadBatch() is { Count: > 0 } batch)
            yield return batch;
    }
}
