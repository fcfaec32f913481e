using Kindling.Execution;
using Kindling.Lineage;
using Kindling.Scheduling;
using Kindling.Storage;

namespace Kindling.Api;

/// <summary>What an action does with one partition, in a task. Its fields are copied for each task.</summary>
internal abstract class PartitionJob<T, TResult>
{
    public abstract TResult Run(Rdd<T> rdd, Partition split, TaskContext task);

    /// <summary>
    /// Makes a result the driver's own, as sending it would, and notes its size. A job whose results already share
    /// nothing with the task or the cache overrides this.
    /// </summary>
    public virtual TResult Detach(TResult result, TaskContext task)
    {
        result = Records.Copy(result);
        task.TaskMetrics.ResultSize = SampledSize.Of(new ReadOnlySpan<TResult>(in result));
        return result;
    }
}

/// <summary>Plans a context's jobs, and hands them to its scheduler.</summary>
internal sealed class JobRunner(SparkContext context)
{
    private int _jobs;

    /// <summary>Runs a job on some partitions, or on all, and returns their results in order.</summary>
    public TResult[] Run<T, TResult>(Rdd<T> rdd, PartitionJob<T, TResult> work, CallSite site, int[]? partitions = null)
    {
        var check = context.WatchAccumulators(site);
        var job = Submit(rdd, work, site, partitions);
        job.Completion.GetAwaiter().GetResult();
        check?.Invoke();
        return ResultsOf<TResult>(job);
    }

    /// <summary>As <see cref="Run"/>. The job is planned, and its closures are copied, before this returns.</summary>
    public async Task<TResult[]> RunAsync<T, TResult>(
        Rdd<T> rdd, PartitionJob<T, TResult> work, CallSite site, int[]? partitions, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var check = context.WatchAccumulators(site);
        var job = Submit(rdd, work, site, partitions);
        using (cancellationToken.Register(() => Cancel(job, new OperationCanceledException(cancellationToken))))
            await job.Completion.ConfigureAwait(false);
        check?.Invoke();
        return ResultsOf<TResult>(job);
    }

    /// <summary>Starts a job. See <see cref="Job.OnResult"/> for <paramref name="onResult"/>.</summary>
    public Job Submit<T, TResult>(
        Rdd<T> rdd, PartitionJob<T, TResult> work, CallSite site, int[]? partitions = null, Action<int, object?>? onResult = null) =>
        Submit(rdd, new ResultStageCode<T, TResult>(rdd, work, context.Resolve(site)), partitions, onResult);

    public void Cancel(Job job, Exception error) => context.Scheduler.Cancel(other => other == job ? error : null);

    private static TResult[] ResultsOf<TResult>(Job job)
    {
        var results = new TResult[job.Results.Length];
        for (var i = 0; i < results.Length; i++)
            results[i] = (TResult)job.Results[i]!;
        return results;
    }

    private Job Submit(Rdd rdd, StageCode code, int[]? partitions, Action<int, object?>? onResult)
    {
        context.CheckUsable();
        var plan = StagePlanner.Plan(rdd, code, context.Log);
        if (partitions is null)
        {
            partitions = new int[plan.Partitions.Length];
            for (var i = 0; i < partitions.Length; i++)
                partitions[i] = i;
        }

        var id = Interlocked.Increment(ref _jobs) - 1;
        var job = new Job(id, plan, partitions, context.Properties.Current) { OnResult = onResult, Lease = rdd };
        if (context.Log.WantsInfo)
            context.Log.Info($"Job {id} ({code.Site}) starts on {partitions.Length} partitions.");
        context.Scheduler.Submit(job);
        return job;
    }

    private sealed class ResultStageCode<T, TResult>(Rdd<T> rdd, PartitionJob<T, TResult> work, CallSite site) : StageCode(site)
    {
        public override object? Run(object partition, TaskContext task) => work.Detach(work.Run(rdd, (Partition)partition, task), task);
    }
}
