using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Scheduling;
using Kindling.Storage;

namespace Kindling;

/// <summary>Actions that bring records to the driver. It gets its own copies of mutable ones.</summary>
public static class Collecting
{
    /// <summary>All records, in order.</summary>
    /// <exception cref="SparkException">They are larger than <c>spark.driver.maxResultSize</c>.</exception>
    public static T[] Collect<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return Collect(rdd, new CallSite(nameof(Collect), callerFile, callerLine));
    }

    /// <summary>The first <paramref name="num"/> records. Those after them are never computed.</summary>
    public static T[] Take<T>(
        this Rdd<T> rdd, int num,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentOutOfRangeException.ThrowIfNegative(num);
        return new Taking<T>(rdd, num, new(nameof(Take), callerFile, callerLine)).Run();
    }

    /// <summary>The first record.</summary>
    /// <exception cref="InvalidOperationException">The RDD is empty.</exception>
    public static T First<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        CallSite site = new(nameof(First), callerFile, callerLine);
        return new Taking<T>(rdd, 1, site).Run() is [var first] ? first : throw NoRecords(site);
    }

    /// <summary>Whether there are no records.</summary>
    public static bool IsEmpty<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        CallSite site = new(nameof(IsEmpty), callerFile, callerLine);
        return new Taking<bool>(new Lineage.MapRdd<T, bool>(site, rdd, _ => true), 1, site).Run().Length == 0;
    }

    internal static T[] Collect<T>(Rdd<T> rdd, CallSite site) =>
        Concatenate(rdd.Context.Jobs.Run(rdd, new CollectJob<T>(), site), site);

    internal static InvalidOperationException NoRecords(CallSite site) =>
        new($"{site} has no answer, because the RDD is empty. Check with IsEmpty first.");

    /// <summary>The batches of some partitions as one array.</summary>
    internal static T[] Concatenate<T>(List<T[]>[] partitions, CallSite site)
    {
        var count = 0L;
        foreach (var partition in partitions)
        {
            foreach (var batch in partition)
                count += batch.Length;
        }

        if (count > Array.MaxLength)
            throw new SparkException(
                $"{site} has {count} records, more than an array can hold. Read them with ToLocalIterator.");
        var all = new T[count];
        var at = 0;
        foreach (var partition in partitions)
        {
            foreach (var batch in partition)
            {
                batch.CopyTo(all, at);
                at += batch.Length;
            }
        }

        return all;
    }

    /// <summary>
    /// Adds to the size of a task's result, and stops the task before too large a one can exhaust memory.
    /// </summary>
    internal static void CountResult<T>(ReadOnlySpan<T> records, TaskContext task)
    {
        var limit = task.Executor.MaxResultBytes;
        if ((task.TaskMetrics.ResultSize += SampledSize.Of(records)) > limit && limit > 0)
            throw new SparkException(JobErrors.ResultTooLarge(limit));
    }

    /// <summary>Counts a batch towards a task's result, and takes it out of its reused buffer.</summary>
    internal static T[] KeepResult<T>(ArraySegment<T> batch, TaskContext task)
    {
        CountResult<T>(batch, task);
        return batch.AsSpan().ToArray();
    }
}
