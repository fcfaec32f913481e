using Kindling.IO;

namespace Kindling;

/// <summary>A range of bytes in a file. A file's splits cover it without gaps, whatever its records are.</summary>
public sealed class FileSplit : InputSplit
{
    // As in Hadoop, the last split may be a tenth longer, rather than leave a tiny one.
    private const double Slack = 1.1;

    private readonly string[] _hosts;

    internal FileSplit(InputFile file, long start, long end, IEnumerable<string> hosts)
    {
        (Path, FileLength, Origin) = (file.Entry.Path, file.Entry.Length, file.Origin);
        (Start, End, _hosts) = (start, end, [.. hosts]);
    }

    /// <summary>The file's full path, or its URI if it is not local.</summary>
    public string Path { get; }

    /// <summary>The offset of the first byte.</summary>
    public long Start { get; }

    /// <summary>The offset after the last byte, or <see cref="long.MaxValue"/> in a file that is not split.</summary>
    public long End { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<string> PreferredLocations => _hosts;

    /// <summary>The length when the file was listed.</summary>
    internal long FileLength { get; }

    /// <summary>The file or folder that the user's path matched; the file is that one or lies below it.</summary>
    internal string Origin { get; }

    /// <summary>The path and the range.</summary>
    public override string ToString() => End == long.MaxValue ? Path : $"{Path}:{Start}+{End - Start}";

    internal static FileSplit Whole(InputFile file, FileSystem fileSystem) =>
        new(file, 0, long.MaxValue, fileSystem.GetHosts(file.Entry, 0, file.Entry.Length));

    internal static IEnumerable<FileSplit> Cut(InputFile file, long size, FileSystem fileSystem)
    {
        for (long start = 0, end; start < file.Entry.Length; start = end)
        {
            end = (double)(file.Entry.Length - start) / size > Slack ? start + size : file.Entry.Length;
            yield return new(file, start, end, fileSystem.GetHosts(file.Entry, start, end - start));
        }
    }

    /// <summary>Opens the file at <see cref="Start"/> for a reader, whose errors then get the file's name.</summary>
    internal IEnumerable<T> Read<T>(TaskContext task, Func<Stream, IEnumerable<T>> read)
    {
        using var file = new OpenFile(Path, task.Executor.Conf.Texts.GetValueOrDefault, task);
        if (file.Length < FileLength)
        {
            throw new IOException(
                $"{Path} had {FileLength} bytes when the RDD listed its files, and now has {file.Length}. " +
                "Create the RDD again after its input changes.");
        }

        file.Position = Start;
        using var records = Naming(() => read(file).GetEnumerator());
        Func<bool> moveNext = records.MoveNext;
        while (Naming(moveNext))
            yield return records.Current;
    }

    /// <summary>
    /// Gives a context's one warning of a kind about this file. The text follows the file's name in a sentence.
    /// </summary>
    internal void Warn(TaskContext task, string kind, string problem) =>
        task.Executor.Log.WarnOnce($"{kind} of {Path}", $"{Path} {problem}");

    private TResult Naming<TResult>(Func<TResult> step)
    {
        try
        {
            return step();
        }
        catch (Exception e) when (e is InvalidDataException or EndOfStreamException)
        {
            throw new InvalidDataException($"Cannot read {Path}. {e.Message}", e);
        }
    }
}
