using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Threading.Channels;
using Kindling.Api;
using Kindling.Serialization;

namespace Kindling;

/// <summary>
/// Jobs that run a function of your own on whole partitions. A result handler is given each result as it arrives, with
/// its position among the chosen partitions. It runs on the driver, one call at a time; if it throws, the job fails.
/// </summary>
public static class CustomJobs
{
    /// <summary>The function's result for each of <paramref name="partitions"/>, or of all, in that order.</summary>
    public static TResult[] RunJob<T, TResult>(
        this SparkContext sc, Rdd<T> rdd, Func<TaskContext, IEnumerable<T>, TResult> func,
        IEnumerable<int>? partitions = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var chosen = Choose(sc, rdd, partitions);
        return sc.Jobs.Run(rdd, JobOf(func), new(nameof(RunJob), callerFile, callerLine), chosen);
    }

    /// <summary>The function's result for each of <paramref name="partitions"/>, or of all, in that order.</summary>
    public static TResult[] RunJob<T, TResult>(
        this SparkContext sc, Rdd<T> rdd, Func<IEnumerable<T>, TResult> func, IEnumerable<int>? partitions = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        sc.RunJob(rdd, WithContext(func), partitions, callerFile, callerLine);

    /// <summary>Gives the results of some partitions to a handler, on this thread.</summary>
    public static void RunJob<T, TResult>(
        this SparkContext sc,
        Rdd<T> rdd,
        Func<TaskContext, IEnumerable<T>, TResult> func,
        IEnumerable<int>? partitions,
        Action<int, TResult> resultHandler,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var chosen = Choose(sc, rdd, partitions);
        ArgumentNullException.ThrowIfNull(resultHandler);
        CallSite site = new(nameof(RunJob), callerFile, callerLine);

        // Not disposed, since a job that is being cancelled may still add to it.
        var arrived = new BlockingCollection<(int, object?)>();
        var job = sc.Jobs.Submit(rdd, JobOf(func), site, chosen, (index, result) => arrived.Add((index, result)));
        job.Completion.ContinueWith(_ => arrived.CompleteAdding(), TaskScheduler.Default);
        foreach (var (index, result) in arrived.GetConsumingEnumerable())
            Handle(sc, job, () => resultHandler(index, (TResult)result!));
        job.Completion.GetAwaiter().GetResult();
    }

    /// <summary>Gives the results of all partitions to a handler, on this thread.</summary>
    public static void RunJob<T, TResult>(
        this SparkContext sc, Rdd<T> rdd, Func<TaskContext, IEnumerable<T>, TResult> processPartition,
        Action<int, TResult> resultHandler,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        sc.RunJob(rdd, processPartition, null, resultHandler, callerFile, callerLine);

    /// <summary>Gives the results of all partitions to a handler, on this thread.</summary>
    public static void RunJob<T, TResult>(
        this SparkContext sc, Rdd<T> rdd, Func<IEnumerable<T>, TResult> processPartition,
        Action<int, TResult> resultHandler,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        sc.RunJob(rdd, WithContext(processPartition), null, resultHandler, callerFile, callerLine);

    /// <summary>
    /// Starts a job, and gives its results to a handler on the thread pool. After the last, the task ends with what
    /// <paramref name="resultFunc"/> returns.
    /// </summary>
    public static Task<TResult> SubmitJob<T, TPart, TResult>(
        this SparkContext sc,
        Rdd<T> rdd,
        Func<IEnumerable<T>, TPart> processPartition,
        IEnumerable<int>? partitions,
        Action<int, TPart> resultHandler,
        Func<TResult> resultFunc,
        CancellationToken cancellationToken = default,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        var chosen = Choose(sc, rdd, partitions);
        var work = JobOf(WithContext(processPartition));
        ArgumentNullException.ThrowIfNull(resultHandler);
        ArgumentNullException.ThrowIfNull(resultFunc);
        return RunAsync(new(nameof(SubmitJob), callerFile, callerLine));

        async Task<TResult> RunAsync(CallSite site)
        {
            var arrived = Channel.CreateUnbounded<(int, object?)>();
            void Receive(int index, object? result) => arrived.Writer.TryWrite((index, result));
            var job = await sc.Jobs.SubmitAsync(rdd, work, site, chosen, Receive, cancellationToken)
                .ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            using var cancelling = sc.Jobs.CancelWith(job, cancellationToken);
            _ = job.Completion.ContinueWith(_ => arrived.Writer.Complete(), TaskScheduler.Default);
            var results = arrived.Reader.ReadAllAsync(CancellationToken.None);
            await foreach (var (index, result) in results.ConfigureAwait(false))
                Handle(sc, job, () => resultHandler(index, (TPart)result!));
            await job.Completion.ConfigureAwait(false);
            return resultFunc();
        }
    }

    private static int[]? Choose(SparkContext sc, Rdd rdd, IEnumerable<int>? partitions)
    {
        ArgumentNullException.ThrowIfNull(sc);
        ArgumentNullException.ThrowIfNull(rdd);
        if (rdd.Context != sc)
            throw new ArgumentException($"{rdd} belongs to another context. Run the job on that one.", nameof(rdd));
        var chosen = partitions?.ToArray();
        foreach (var partition in chosen ?? [])
        {
            if (partition < 0 || partition >= rdd.NumPartitions)
                throw new ArgumentOutOfRangeException(
                    nameof(partitions), partition, $"{rdd} has {rdd.NumPartitions} partitions.");
        }

        return chosen;
    }

    private static IteratorJob<T, TResult> JobOf<T, TResult>(Func<TaskContext, IEnumerable<T>, TResult> func)
    {
        ArgumentNullException.ThrowIfNull(func);
        return new(Closure.Capture(func));
    }

    private static Func<TaskContext, IEnumerable<T>, TResult> WithContext<T, TResult>(
        Func<IEnumerable<T>, TResult> func)
    {
        ArgumentNullException.ThrowIfNull(func);
        return (_, records) => func(records);
    }

    private static void Handle(SparkContext sc, Scheduling.Job job, Action handler)
    {
        try
        {
            handler();
        }
        catch (Exception thrown)
        {
            var error = new SparkException(
                $"The result handler of {job.Plan.Site} failed. {thrown.GetType().Name}: {thrown.Message}", thrown);
            sc.Jobs.Cancel(job, error);
            throw error;
        }
    }
}
