using Kindling.Configuration;
using Kindling.Execution;
using Kindling.IO;
using Kindling.Lineage;

namespace Kindling.Api;

/// <summary>
/// Saves the records as a folder of object files and their index, which appears whole or not at all.
/// </summary>
internal sealed class FileCheckpoint<T>(Rdd<T> rdd, string folder, CallSite site) : PendingCheckpoint
{
    public override bool IsReliable => true;

    public override void Make(CancellationToken cancellationToken)
    {
        var config = rdd.Context.Config;
        var output = new OutputFolder(folder, Guid.NewGuid().ToString("N"), Overwrite: false);
        using var schemes = new FileSystemSchemes(config.Texts.GetValueOrDefault);
        var committer = schemes.For(folder).CreateCommitter(output);
        CheckpointIndex? committed = null;
        try
        {
            committer.SetupJob();
            var codec = config.Flag(Settings.CheckpointCompress) ? Compression.Lz4 : Compression.None;
            var parts = rdd.Context.Jobs.RunAsPlanned(rdd, new WriteJob(output, codec), site, cancellationToken);
            var index = new CheckpointIndex([.. parts.Select(part => part.Length)]);
            var indexReceipt = committer.WriteAttempt(CheckpointIndex.FileName, 0, index.Write);
            committer.CommitJob([.. parts.Select(part => part.Receipt), indexReceipt]);
            committed = index;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new SparkException($"{site} cannot save to {Paths.WithoutUser(folder)}. {error.Message}", error);
        }
        finally
        {
            if (committed is null)
                Storage.ScratchSpace.Quietly(committer.AbortJob);
        }

        rdd.CutLineage(new CheckpointRdd<T>(site, rdd.Context, folder, committed)
        {
            Anchor = config.Flag(Settings.CleanCheckpoints)
                ? new Anchor(DeleteWhenUnused(folder, config, rdd.Context.Log))
                : null,
        });
    }

    // The finalizer's thread must not wait for a remote store.
    private static Lease DeleteWhenUnused(string folder, Config config, Events.Log log) => new(() => Task.Run(() =>
    {
        try
        {
            using var schemes = new FileSystemSchemes(config.Texts.GetValueOrDefault);
            schemes.For(folder).Delete(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            log.Warn($"The unused checkpoint {Paths.WithoutUser(folder)} could not be deleted.", error);
        }
    }));

    private sealed class WriteJob(OutputFolder output, Compression codec)
        : PartitionJob<T, (string Receipt, long Length)>
    {
        public override (string Receipt, long Length) Run(Rdd<T> rdd, Partition split, TaskContext task)
        {
            using var schemes = new FileSystemSchemes(task.Executor.Conf.Texts.GetValueOrDefault);
            var committer = schemes.For(output.Path).CreateCommitter(output);
            var length = 0L;
            var receipt = committer.WriteAttempt(CheckpointIndex.PartName(split.Index), task.TaskAttemptId, file =>
            {
                using var counted = new CountedOutput(file);
                ObjectRecords.Write(Guarded.Flatten(rdd.Pull(split, task, Retention.None), task), counted, codec);
                task.TaskMetrics.OutputBytes += length = counted.Position;
            });
            return (receipt, length);
        }
    }
}
