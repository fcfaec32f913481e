using Kindling.IO;

namespace Kindling.Formats;

internal sealed class CsvInputFormat<T>(string path, CsvOptions options) : RecordInputFormat<T>(path, options)
{
    private readonly Dictionary<string, bool> _usesBackslash = [];

    public override IEnumerable<InputSplit> GetSplits(SparkContext context, int minPartitions)
    {
        using var schemes = new FileSystemSchemes(context.Config.Texts.GetValueOrDefault);
        var files = new List<List<FileSplit>>();
        foreach (var split in base.GetSplits(context, minPartitions).Cast<FileSplit>())
        {
            if (split.Start == 0)
                files.Add([]);
            files[^1].Add(split);
        }

        return [.. files.SelectMany(splits => splits.Count == 1 ? splits : Align(splits, schemes))];
    }

    protected override bool IsSplittable(string path) => CompressionCodec.OfFile(path) is null;

    protected override IEnumerable<T> ReadFile(Stream file, FileSplit split, TaskContext task)
    {
        var source = new TextSource(file, split.Path, options);
        if (TableOf(source) is not { } table)
            yield break;
        using var text = new CsvText(source, split.Start, split.End);
        using var reader = new CsvReader<T>(table, text, options, split, task);
        reader.Open(FoldersOf(split));
        while (reader.TryRead(out var record))
            yield return record;
    }

    private CsvTable? TableOf(TextSource source)
    {
        try
        {
            return CsvLayout.Detect(source, options, Mapper.Of<T>()) is { } layout
                ? new(source, options, layout, _usesBackslash.TryGetValue(source.Path, out var known) ? known : null)
                : null;
        }
        catch (MismatchException e)
        {
            throw e.Reading($"Line {options.SkipLines + 1L}");
        }
    }

    // Only the quotes before a line end tell whether it ends a record, so the driver skims the file once.
    private List<FileSplit> Align(List<FileSplit> splits, FileSystemSchemes schemes)
    {
        var whole = splits[0];
        var starts = new List<(long Offset, FileSplit Near)> { (0, whole) };
        using var file = schemes.For(whole.Path).OpenRead(whole.Path);
        try
        {
            Skim(new TextSource(file, whole.Path, options), splits, starts);
        }
        catch (Exception e) when (e is InvalidDataException or MismatchException)
        {
            // The last split takes the rest of the file, and its task reports the fault.
        }

        var input = new InputFile(
            new FileEntry(whole.Path, IsFolder: false, whole.FileLength, whole.FileLength), whole.Origin);
        return [.. starts.Select((start, i) => new FileSplit(
            input, start.Offset, i + 1 < starts.Count
                ? starts[i + 1].Offset
                : long.MaxValue, start.Near.PreferredLocations))];
    }

    private void Skim(TextSource source, List<FileSplit> splits, List<(long Offset, FileSplit Near)> starts)
    {
        using var text = new CsvText(source);
        if (!text.IsAsStored || TableOf(source) is not { } table)
            return;
        using var scanner = table.Scan(text);
        table.Layout.SkipTitle(scanner);
        if (!scanner.TryRead())
            return;
        foreach (var split in splits.Skip(1).TakeWhile(split => scanner.SkipTo(split.Start - text.FileOffset)))
        {
            var offset = text.FileOffset + scanner.Offset;
            if (offset > starts[^1].Offset && offset < split.FileLength)
                starts.Add((offset, split));
        }

        if (table.UsesBackslash is { } known)
            _usesBackslash[source.Path] = known;
    }
}
