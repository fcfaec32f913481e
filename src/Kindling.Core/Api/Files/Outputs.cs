using System.Runtime.CompilerServices;
using Kindling.Api;

namespace Kindling;

/// <summary>Saving through an <see cref="OutputFormat{T}"/>.</summary>
public static class Outputs
{
    /// <summary>
    /// Runs a job that writes each partition with a format and then commits it, like Spark's
    /// <c>saveAsHadoopDataset</c>.
    /// </summary>
    /// <exception cref="SparkException">The format refused to start, or the job or its commit failed.</exception>
    public static void SaveTo<T>(
        this Rdd<T> rdd, OutputFormat<T> format,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        Save(rdd, format, new(nameof(SaveTo), callerFile, callerLine));

    /// <summary>What every saving operator does.</summary>
    internal static void Save<T>(Rdd<T> rdd, OutputFormat<T> format, CallSite site)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(format);
        var (sc, jobId) = (rdd.Context, Guid.NewGuid().ToString("N"));
        sc.CheckUsable();
        OnDriver(() => format.SetupJob(sc, jobId), $"{site} cannot start.");
        var committed = false;
        try
        {
            var receipts = sc.Jobs.Run(rdd, new WriteJob<T>(format, jobId), site);
            OnDriver(() => format.CommitJob(sc, jobId, receipts), $"{site} cannot commit its output.");
            committed = true;
        }
        finally
        {
            if (!committed)
                Abort(format, sc, jobId, site);
        }
    }

    private static void OnDriver(Action step, string failure)
    {
        try
        {
            step();
        }
        catch (Exception e) when (e is not SparkException)
        {
            throw new SparkException($"{failure} {e.Message}", e);
        }
    }

    // Why the job failed matters more than why its clean-up did.
    private static void Abort<T>(OutputFormat<T> format, SparkContext sc, string jobId, CallSite site)
    {
        try
        {
            format.AbortJob(sc, jobId);
        }
        catch (Exception e)
        {
            sc.Log.Warn($"{site} could not clean up after its failure.", e);
        }
    }

    private sealed class WriteJob<T>(OutputFormat<T> format, string jobId) : PartitionJob<T, string?>
    {
        public override string? Run(Rdd<T> rdd, Partition split, TaskContext task) =>
            format.Write(Counted(rdd.Iterator(split, task), task.TaskMetrics), jobId, task);

        public override string? Detach(string? result, TaskContext task) => result;

        private static IEnumerable<T> Counted(IEnumerable<T> records, TaskMetrics metrics)
        {
            foreach (var record in records)
            {
                metrics.OutputRecords++;
                yield return record;
            }
        }
    }
}
