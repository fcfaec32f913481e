namespace Kindling;

/// <summary>
/// A destination for <c>rdd.SaveTo</c>. A partition may be written more than once, even at the same time, so an
/// attempt that must not count twice writes apart and is published by <see cref="CommitJob"/>. The format is copied
/// for each task, after <see cref="SetupJob"/>. For files, derive from <see cref="FileOutputFormat{T}"/>.
/// </summary>
public abstract class OutputFormat<T>
{
    /// <summary>
    /// Checks and prepares the destination, on the driver, before any task. If it throws, nothing else is called.
    /// No other save has the same <paramref name="jobId"/>, which consists of letters and digits.
    /// </summary>
    public virtual void SetupJob(SparkContext context, string jobId)
    {
    }

    /// <summary>Writes all records of a partition, in a task.</summary>
    /// <returns>A receipt that tells <see cref="CommitJob"/> what this attempt wrote, or null.</returns>
    public abstract string? Write(IEnumerable<T> records, string jobId, TaskContext context);

    /// <summary>
    /// Publishes the output, on the driver. There is one receipt for each partition, in order, from exactly one
    /// successful attempt.
    /// </summary>
    public virtual void CommitJob(SparkContext context, string jobId, IReadOnlyList<string?> receipts)
    {
    }

    /// <summary>Cleans up, on the driver, after the job or its commit failed. Attempts may still be running.</summary>
    public virtual void AbortJob(SparkContext context, string jobId)
    {
    }
}
