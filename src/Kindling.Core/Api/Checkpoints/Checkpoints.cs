using System.Runtime.CompilerServices;
using Kindling.Configuration;
using Kindling.IO;
using Kindling.Serialization;

namespace Kindling.Api;

/// <summary>A checkpoint that was asked for and is not yet made.</summary>
internal abstract class PendingCheckpoint
{
    /// <summary>
    /// Whether it survives the loss of an executor. Such a one replaces the other kind, never the reverse.
    /// </summary>
    public abstract bool IsReliable { get; }

    /// <summary>Runs a job that saves the records, and cuts the lineage.</summary>
    public abstract void Make(CancellationToken cancellationToken);
}

/// <summary>The RDD that stands in for the lineage that a checkpoint cut.</summary>
internal interface ICheckpointCopy
{
    /// <summary>Null for a local checkpoint.</summary>
    string? Folder { get; }
}

/// <summary>
/// Keeps an object alive as long as any planned stage that reads a checkpoint. Nothing of it travels.
/// </summary>
internal sealed class Anchor(object held) : ITravels
{
    public object Held => held;

    public object Pack() => new();
}

/// <summary>
/// The checkpoints of one context. Spark makes them after a job, by computing the RDD again. Here they are made
/// before it, and the job reads them.
/// </summary>
internal sealed class Checkpoints(SparkContext context)
{
    private readonly ConditionalWeakTable<Rdd, PendingCheckpoint> _pending = [];
    private readonly Lock _lock = new();
    private string? _folder;

    public string? Folder
    {
        get
        {
            lock (_lock)
            {
                if (_folder is null && context.Config.IsSet(Settings.CheckpointDir))
                    SetFolder(context.Config.Text(Settings.CheckpointDir));
                return _folder;
            }
        }
    }

    public bool AnyPending => _pending.Any();

    public bool IsMarked(Rdd rdd) => _pending.TryGetValue(rdd, out _);

    public bool AnyIn(Rdd last) => MarkedIn(last).Any();

    public void SetFolder(string directory)
    {
        context.CheckUsable();
        var folder = Paths.Join(Paths.Qualify(directory), Guid.NewGuid().ToString());
        using var schemes = new FileSystemSchemes(context.Config.Texts.GetValueOrDefault);
        try
        {
            schemes.For(folder).CreateFolder(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"Checkpoints cannot be saved in {Paths.WithoutUser(directory)}. {error.Message}", error);
        }

        lock (_lock)
            _folder = folder;
    }

    public void Mark(Rdd rdd, PendingCheckpoint checkpoint)
    {
        context.CheckUsable();
        lock (_lock)
        {
            if (_pending.TryGetValue(rdd, out var earlier) ? earlier.IsReliable : rdd.GetCheckpointFile() is not null)
                return;
            if (checkpoint.IsReliable || (earlier is null && !rdd.IsCut))
                _pending.AddOrUpdate(rdd, checkpoint);
        }
    }

    /// <summary>Makes the checkpoints in a lineage, ancestors first, so that each reads the one before.</summary>
    public void MakeFor(Rdd last, CancellationToken cancellationToken)
    {
        context.CheckUsable();
        foreach (var rdd in MarkedIn(last).OrderBy(rdd => rdd.Id))
        {
            // Of several jobs that need it at once, one makes it while the others wait.
            while (_pending.TryGetValue(rdd, out var checkpoint))
            {
                lock (checkpoint)
                {
                    if (!IsPending(rdd, checkpoint))
                        continue;
                    checkpoint.Make(cancellationToken);
                    lock (_lock)
                    {
                        if (IsPending(rdd, checkpoint))
                            _pending.Remove(rdd);
                    }
                }
            }
        }
    }

    private bool IsPending(Rdd rdd, PendingCheckpoint checkpoint) =>
        _pending.TryGetValue(rdd, out var now) && now == checkpoint;

    /// <summary>Parents are older than their children, so the walk ends at the oldest RDD that is marked.</summary>
    private IEnumerable<Rdd> MarkedIn(Rdd last)
    {
        var oldest = _pending.Select(mark => mark.Key.Id).DefaultIfEmpty(int.MaxValue).Min();
        return last.Ancestry(rdd => rdd.Id > oldest).Where(rdd => _pending.TryGetValue(rdd, out _));
    }
}
