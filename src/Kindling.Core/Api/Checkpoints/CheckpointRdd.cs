using Kindling.IO;

namespace Kindling.Api;

/// <summary>The records in a checkpoint's folder. It needs only a partition's index.</summary>
internal sealed class CheckpointRdd<T>(CallSite site, SparkContext context, string folder, CheckpointIndex index)
    : Rdd<T>(site, context), ICheckpointCopy
{
    public string Folder => folder;

    /// <summary>What deletes the folder when it is collected, if anything does.</summary>
    public object? Anchor { get; init; }

    public static CheckpointRdd<T> Open(CallSite site, SparkContext context, string folder)
    {
        var path = Paths.Join(folder, CheckpointIndex.FileName);
        return new(site, context, folder, Naming(path, () =>
        {
            using var file = new OpenFile(path, context.Config.Texts.GetValueOrDefault, null);
            return CheckpointIndex.Read(file);
        }));
    }

    public override IEnumerable<T> Compute(Partition split, TaskContext context)
    {
        var path = Paths.Join(folder, CheckpointIndex.PartName(split.Index));
        using var file =
            Naming(path, () => new OpenFile(path, context.Executor.Conf.Texts.GetValueOrDefault, context));
        context.Memory.Own(file);
        if (index.Lengths[split.Index] is var saved && saved != file.Length)
            throw Unreadable(
                path, new InvalidDataException($"It was saved with {saved} bytes, but has {file.Length}."));
        using var records = ObjectRecords.Read<T>(file).GetEnumerator();
        Func<bool> next = records.MoveNext;
        while (Naming(path, next))
        {
            context.TaskMetrics.InputRecords++;
            yield return records.Current;
        }

        context.Memory.Disown(file);
    }

    protected override Partition[] GetPartitions() => Partition.Numbered(index.Lengths.Length);

    private static TResult Naming<TResult>(string path, Func<TResult> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or InvalidDataException or UnauthorizedAccessException)
        {
            throw Unreadable(path, error);
        }
    }

    private static SparkException Unreadable(string path, Exception cause)
    {
        var why = cause is not FileNotFoundException ? cause.Message
            : Paths.Name(path) != CheckpointIndex.FileName ? "It does not exist, and its lineage is gone."
            : "It does not exist. Pass the folder that GetCheckpointFile gave.";
        return new($"The checkpoint file {Paths.WithoutUser(path)} cannot be read. {why}", cause);
    }
}
