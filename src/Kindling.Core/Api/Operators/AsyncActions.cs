using System.Runtime.CompilerServices;
using Kindling.Api;

namespace Kindling;

/// <summary>
/// Actions that return while their job runs. Cancelling the token cancels the job, and the task ends as cancelled.
/// A job that fails, or is cancelled through the context, faults it with a <see cref="SparkException"/>.
/// </summary>
public static class AsyncActions
{
    /// <summary>The number of records.</summary>
    public static Task<long> CountAsync<T>(
        this Rdd<T> rdd, CancellationToken cancellationToken = default,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        CallSite site = new(nameof(CountAsync), callerFile, callerLine);
        return Then(Start(rdd, Folding.CountJob<T>(), site, cancellationToken), counts => counts.Sum());
    }

    /// <summary>All records, in order.</summary>
    public static Task<T[]> CollectAsync<T>(
        this Rdd<T> rdd, CancellationToken cancellationToken = default,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        CallSite site = new(nameof(CollectAsync), callerFile, callerLine);
        return Then(
            Start(rdd, new CollectJob<T>(), site, cancellationToken), parts => Collecting.Concatenate(parts, site));
    }

    /// <summary>The first <paramref name="num"/> records.</summary>
    public static Task<T[]> TakeAsync<T>(
        this Rdd<T> rdd, int num, CancellationToken cancellationToken = default,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentOutOfRangeException.ThrowIfNegative(num);
        return new Taking<T>(rdd, num, new(nameof(TakeAsync), callerFile, callerLine)).RunAsync(cancellationToken);
    }

    /// <summary>
    /// Calls a function for each record, in tasks. For a function that is itself asynchronous, use <c>MapAsync</c>.
    /// </summary>
    public static Task ForeachAsync<T>(
        this Rdd<T> rdd, Action<T> f, CancellationToken cancellationToken = default,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        CallSite site = new(nameof(ForeachAsync), callerFile, callerLine);
        return Start(rdd, Visiting.EachRecord(rdd, f, site), site, cancellationToken);
    }

    /// <summary>Calls a function for each partition, in tasks.</summary>
    public static Task ForeachPartitionAsync<T>(
        this Rdd<T> rdd, Action<IEnumerable<T>> f, CancellationToken cancellationToken = default,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        CallSite site = new(nameof(ForeachPartitionAsync), callerFile, callerLine);
        return Start(rdd, Visiting.EachPartition(rdd, f, site), site, cancellationToken);
    }

    private static Task<TPart[]> Start<T, TPart>(
        Rdd<T> rdd, PartitionJob<T, TPart> work, CallSite site, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return rdd.Context.Jobs.RunAsync(rdd, work, site, null, cancellationToken);
    }

    private static async Task<TResult> Then<TPart, TResult>(Task<TPart[]> job, Func<TPart[], TResult> merge) =>
        merge(await job.ConfigureAwait(false));
}
