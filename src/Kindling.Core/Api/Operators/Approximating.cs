using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Lineage;
using Kindling.Serialization;
using Kindling.Statistics;

namespace Kindling;

/// <summary>
/// Actions that return at a timeout with an estimate from the partitions that have finished. The bounds hold with
/// the given confidence if those are typical of the rest, which the first partitions of sorted data are not.
/// </summary>
public static class Approximating
{
    /// <summary>The number of records.</summary>
    public static PartialResult<BoundedDouble> CountApprox<T>(
        this Rdd<T> rdd, TimeSpan timeout, double confidence = 0.95,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        Estimate(
            rdd, Folding.CountJob<T>(), timeout, confidence, new(nameof(CountApprox), callerFile, callerLine),
            (whole, counts) => whole.Count(counts.Sum(), counts.Sum(count => (double)count * count)));

    /// <summary>The sum, as a double.</summary>
    public static PartialResult<BoundedDouble> SumApprox<T>(
        this Rdd<T> rdd, TimeSpan timeout, double confidence = 0.95,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T> =>
        Estimate(
            rdd, Numbers.StatsJob<T>(), timeout, confidence, new(nameof(SumApprox), callerFile, callerLine),
            (whole, parts) => whole.Sum(parts));

    /// <summary>The mean.</summary>
    public static PartialResult<BoundedDouble> MeanApprox<T>(
        this Rdd<T> rdd, TimeSpan timeout, double confidence = 0.95,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        where T : INumber<T> =>
        Estimate(
            rdd, Numbers.StatsJob<T>(), timeout, confidence, new(nameof(MeanApprox), callerFile, callerLine),
            (whole, parts) => whole.Mean(parts));

    /// <summary>How often each record occurs. Those that were not seen yet are missing.</summary>
    public static PartialResult<IReadOnlyDictionary<T, BoundedDouble>> CountByValueApprox<T>(
        this Rdd<T> rdd, TimeSpan timeout, double confidence = 0.95,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        CountEach(
            rdd, record => (record, 1), timeout, confidence, new(nameof(CountByValueApprox), callerFile, callerLine));

    /// <summary>How many pairs each key has. Those that were not seen yet are missing.</summary>
    public static PartialResult<IReadOnlyDictionary<TKey, BoundedDouble>> CountByKeyApprox<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, TimeSpan timeout, double confidence = 0.95,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0) =>
        CountEach(
            rdd, pair => (pair.Key, 1), timeout, confidence, new(nameof(CountByKeyApprox), callerFile, callerLine));

    /// <summary>
    /// Runs a function on each partition, and returns what an evaluator makes of the results by the timeout.
    /// </summary>
    public static PartialResult<TResult> RunApproximateJob<T, TPart, TResult>(
        this SparkContext sc, Rdd<T> rdd, Func<TaskContext, IEnumerable<T>, TPart> func,
        ApproximateEvaluator<TPart, TResult> evaluator, TimeSpan timeout,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(func);
        ArgumentNullException.ThrowIfNull(evaluator);
        if (rdd.Context != sc)
            throw new ArgumentException("The RDD belongs to another context.", nameof(rdd));
        var work = new IteratorJob<T, TPart>(Closure.Capture(func));
        return Run(rdd, work, evaluator, timeout, new(nameof(RunApproximateJob), callerFile, callerLine));
    }

    private static PartialResult<TResult> Estimate<T, TPart, TResult>(
        Rdd<T> rdd, PartitionJob<T, TPart> work, TimeSpan timeout, double confidence, CallSite site,
        Func<Extrapolation, TPart[], TResult> estimate)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        if (confidence is not (>= 0 and <= 1))
            throw new ArgumentOutOfRangeException(nameof(confidence), confidence, "A confidence must be from 0 to 1.");
        return Run(rdd, work, new Extrapolator<TPart, TResult>(rdd.NumPartitions, confidence, estimate), timeout, site);
    }

    private static PartialResult<TResult> Run<T, TPart, TResult>(
        Rdd<T> rdd, PartitionJob<T, TPart> work, ApproximateEvaluator<TPart, TResult> evaluator, TimeSpan timeout,
        CallSite site)
    {
        if (timeout != Timeout.InfiniteTimeSpan)
            ArgumentOutOfRangeException.ThrowIfLessThan(timeout, TimeSpan.Zero);

        // The scheduler only queues results. The evaluator, and the keys' equality, are user code.
        var arrived = new ConcurrentQueue<(int Index, object? Part)>();
        var job = rdd.Context.Jobs.Submit(rdd, work, site, onResult: (index, part) => arrived.Enqueue((index, part)));
        var merged = 0;
        TResult Evaluate()
        {
            using var culture = TaskCulture.Enter();
            for (; arrived.TryDequeue(out var result); merged++)
                evaluator.Merge(result.Index, (TPart)result.Part!);
            return evaluator.CurrentResult();
        }

        async Task<TResult> Finish()
        {
            await job.Completion.ConfigureAwait(false);
            return Evaluate();
        }

        var wait = timeout.TotalMilliseconds < int.MaxValue ? timeout : Timeout.InfiniteTimeSpan;
        if (Task.WaitAny([job.Completion], wait) == 0)
            job.Completion.GetAwaiter().GetResult();
        var initial = Evaluate();
        var isFinal = merged == job.Partitions.Length;
        return new(initial, isFinal, isFinal ? Task.FromResult(initial) : Finish(), rdd.Context.Log);
    }

    private static PartialResult<IReadOnlyDictionary<TKey, BoundedDouble>> CountEach<T, TKey>(
        Rdd<T> rdd, Func<T, (TKey, long)> toOne, TimeSpan timeout, double confidence, CallSite site)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        KeyTraits<TKey>.Instance.RequireMatchable();
        var ones = new MapRdd<T, (TKey, long)>(site, rdd, toOne);
        var tally = new KeyedActions.LocalReduceJob<TKey, long>((a, b) => a + b);
        return Estimate(ones, tally, timeout, confidence, site, IReadOnlyDictionary<TKey, BoundedDouble> (whole, all) =>
        {
            var sums = new KeyedMap<TKey, (long Seen, double Squares)>();
            foreach (var (key, count) in Collecting.Concatenate(all, site))
                sums.Merge(key, (count, (double)count * count), (a, b) => (a.Seen + b.Seen, a.Squares + b.Squares));
            return new KeyedMap<TKey, BoundedDouble>(
                sums.Select(sum => (sum.Key, whole.Count(sum.Value.Seen, sum.Value.Squares))));
        });
    }

    /// <summary>
    /// Keeps the results in the order of the partitions, so that the exact answer never depends on timing.
    /// </summary>
    private sealed class Extrapolator<TPart, TResult>(
        int total, double confidence, Func<Extrapolation, TPart[], TResult> estimate)
        : ApproximateEvaluator<TPart, TResult>
    {
        private readonly SortedDictionary<int, TPart> _parts = [];

        public override void Merge(int outputId, TPart taskResult) => _parts.Add(outputId, taskResult);

        public override TResult CurrentResult() => estimate(new(_parts.Count, total, confidence), [.. _parts.Values]);
    }
}
