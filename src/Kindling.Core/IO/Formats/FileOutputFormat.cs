using System.Globalization;
using Kindling.IO;

namespace Kindling;

/// <summary>
/// A format of files, saved on any file system as a folder of <c>part-00000</c> and so on, and <c>_SUCCESS</c>. The
/// output appears whole or not at all, with one attempt's file for each partition.
/// </summary>
public abstract class FileOutputFormat<T> : OutputFormat<T>
{
    private readonly string _path;
    private readonly Compression _codec;
    private readonly bool _overwrite;

    /// <param name="path">The folder to make.</param>
    /// <param name="codec">Compresses each file as a whole, and adds its extension to the name.</param>
    /// <param name="overwrite">Whether to replace what is at the path, once the new output is complete.</param>
    protected FileOutputFormat(string path, Compression codec = Compression.None, bool overwrite = false)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        (_path, _codec, _overwrite) = (Paths.Qualify(path), CompressionCodec.Checked(codec), overwrite);
    }

    /// <summary>What follows a file's number, such as <c>.csv</c>. By default, nothing.</summary>
    protected virtual string Extension => "";

    /// <inheritdoc/>
    public sealed override void SetupJob(SparkContext context, string jobId) =>
        OnDriver(context, jobId, committer => committer.SetupJob());

    /// <inheritdoc/>
    public sealed override string Write(IEnumerable<T> records, string jobId, TaskContext context)
    {
        ArgumentNullException.ThrowIfNull(context);
        var codec = CompressionCodec.Of(_codec);
        var name = string.Create(CultureInfo.InvariantCulture, $"part-{context.PartitionId:D5}{Extension}");
        using var schemes = new FileSystemSchemes(context.Executor.Conf.Texts.GetValueOrDefault);
        return Committer(schemes, jobId).WriteAttempt(name + codec?.Extension, context.TaskAttemptId, file =>
        {
            using var counted = new CountedOutput(file);
            using (var output = codec?.Compress(counted) ?? counted)
                WriteFile(records, output, context);
            context.TaskMetrics.OutputBytes += counted.Position;
        });
    }

    /// <inheritdoc/>
    public sealed override void CommitJob(SparkContext context, string jobId, IReadOnlyList<string?> receipts) =>
        OnDriver(context, jobId, committer => committer.CommitJob(receipts!));

    /// <inheritdoc/>
    public sealed override void AbortJob(SparkContext context, string jobId) =>
        OnDriver(context, jobId, committer => committer.AbortJob());

    /// <summary>
    /// Writes one partition's file, also for an empty one. The stream cannot seek, and may be closed.
    /// </summary>
    protected abstract void WriteFile(IEnumerable<T> records, Stream file, TaskContext context);

    private OutputCommitter Committer(FileSystemSchemes schemes, string jobId) =>
        schemes.For(_path).CreateCommitter(new OutputFolder(_path, jobId, _overwrite));

    private void OnDriver(SparkContext context, string jobId, Action<OutputCommitter> step)
    {
        ArgumentNullException.ThrowIfNull(context);
        using var schemes = new FileSystemSchemes(context.Config.Texts.GetValueOrDefault);
        step(Committer(schemes, jobId));
    }
}
