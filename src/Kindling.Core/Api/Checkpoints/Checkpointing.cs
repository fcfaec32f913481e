using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.IO;

namespace Kindling;

/// <summary>
/// Saving an RDD's records so that its lineage can be dropped. A marked RDD is computed whole, once, just before the
/// first job that needs it or a descendant. From then on it is read from the checkpoint.
/// </summary>
public static class Checkpointing
{
    extension(Rdd rdd)
    {
        /// <summary>
        /// Whether the records have been saved, by either kind of checkpoint, and the lineage is cut.
        /// </summary>
        public bool IsCheckpointed => rdd.IsCut;
    }

    /// <summary>
    /// Chooses where <c>Checkpoint</c> saves: a new folder inside <paramref name="directory"/>, which is made now.
    /// </summary>
    /// <exception cref="IOException">The folder cannot be made.</exception>
    public static void SetCheckpointDir(this SparkContext sc, string directory)
    {
        ArgumentNullException.ThrowIfNull(sc);
        ArgumentException.ThrowIfNullOrWhiteSpace(directory);
        sc.Checkpoints.SetFolder(directory);
    }

    /// <summary>The folder that holds this context's checkpoints, or null if none was chosen.</summary>
    public static string? GetCheckpointDir(this SparkContext sc)
    {
        ArgumentNullException.ThrowIfNull(sc);
        return sc.Checkpoints.Folder;
    }

    /// <summary>
    /// Marks the RDD to be saved as object files in the checkpoint folder. They outlast the application.
    /// </summary>
    /// <exception cref="SparkException">No checkpoint folder was chosen.</exception>
    /// <exception cref="ArgumentException">An object file cannot hold the type.</exception>
    public static Rdd<T> Checkpoint<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        CallSite site = new(nameof(Checkpoint), callerFile, callerLine);
        var checkpoints = rdd.Context.Checkpoints;
        var folder = checkpoints.Folder ?? throw new SparkException(
            $"{site} has nowhere to save. Call sc.SetCheckpointDir, or use LocalCheckpoint.");
        if (Layouts.Refusal<T>() is { } refusal)
            throw new ArgumentException($"{refusal} LocalCheckpoint has no such limit.", nameof(rdd));
        checkpoints.Mark(rdd, new FileCheckpoint<T>(rdd, Paths.Join(folder, $"rdd-{rdd.Id}"), site));
        return rdd;
    }

    /// <summary>
    /// Marks the RDD to be kept in the executors' memory and temporary files. That is quicker than <c>Checkpoint</c>
    /// and takes any type, but records that are lost there cannot be computed again.
    /// </summary>
    public static Rdd<T> LocalCheckpoint<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        rdd.Context.Checkpoints.Mark(
            rdd, new CacheCheckpoint<T>(rdd, new(nameof(LocalCheckpoint), callerFile, callerLine)));
        return rdd;
    }

    /// <summary>The folder that <c>Checkpoint</c> saved the RDD in, or null if it has not.</summary>
    public static string? GetCheckpointFile(this Rdd rdd)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return rdd.IsCut ? (rdd.Dependencies[0].Rdd as ICheckpointCopy)?.Folder : null;
    }

    /// <summary>
    /// Opens the folder that <c>GetCheckpointFile</c> named, in this application or an earlier one. The partitions are
    /// the same, but the RDD has no partitioner.
    /// </summary>
    /// <exception cref="SparkException">The folder is not a whole checkpoint.</exception>
    public static Rdd<T> CheckpointFile<T>(this SparkContext sc, string path)
    {
        ArgumentNullException.ThrowIfNull(sc);
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        if (Layouts.Refusal<T>() is { } refusal)
            throw new ArgumentException(refusal);
        return CheckpointRdd<T>.Open(new(nameof(CheckpointFile), "", 0), sc, Paths.Qualify(path));
    }
}
