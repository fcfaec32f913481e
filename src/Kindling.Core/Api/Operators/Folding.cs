using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Execution;
using Kindling.Lineage;
using Kindling.Serialization;

namespace Kindling;

/// <summary>
/// Actions that fold all records into one value: within each partition, then across the partitions in order. The
/// functions may change and return their first argument, but not their second.
/// </summary>
public static class Folding
{
    /// <summary>The number of records.</summary>
    public static long Count<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        var total = 0L;
        foreach (var count in rdd.Context.Jobs.Run(rdd, CountJob<T>(), new(nameof(Count), callerFile, callerLine)))
            total += count;
        return total;
    }

    /// <summary>Merges the records with an associative function.</summary>
    /// <exception cref="InvalidOperationException">The RDD is empty.</exception>
    public static T Reduce<T>(
        this Rdd<T> rdd, Func<T, T, T> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        return Reduce(rdd, Closure.Capture(f), new CallSite(nameof(Reduce), callerFile, callerLine));
    }

    /// <summary>
    /// Merges the records with an associative function. Each partition, and the driver, start from a copy of the zero.
    /// </summary>
    public static T Fold<T>(
        this Rdd<T> rdd, T zeroValue, Func<T, T, T> op,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(op);
        op = Closure.Capture(op);
        CallSite site = new(nameof(Fold), callerFile, callerLine);

        // The function may return a record, which is then its first argument and may be changed.
        var own = Records.AreMutable<T>() ? new MapRdd<T, T>(site, rdd, record => Records.Copy(record)) : rdd;
        return Aggregate(own, zeroValue, op, op, site);
    }

    /// <summary>
    /// Adds each partition's records to a copy of the zero with <paramref name="seqOp"/>, and merges the results into
    /// another copy with <paramref name="combOp"/>.
    /// </summary>
    public static TResult Aggregate<T, TResult>(
        this Rdd<T> rdd, TResult zeroValue, Func<TResult, T, TResult> seqOp, Func<TResult, TResult, TResult> combOp,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(seqOp);
        ArgumentNullException.ThrowIfNull(combOp);
        CallSite site = new(nameof(Aggregate), callerFile, callerLine);
        return Aggregate(rdd, zeroValue, Closure.Capture(seqOp), Closure.Capture(combOp), site);
    }

    /// <summary>Counts each partition's records.</summary>
    internal static FoldJob<T, long> CountJob<T>() => new(0, (count, _) => count + 1);

    internal static T Reduce<T>(Rdd<T> rdd, Func<T, T, T> f, CallSite site)
    {
        var parts = rdd.Context.Jobs.Run(rdd, new ReduceJob<T>(f), site).SelectMany(part => part).ToArray();
        return parts.Length > 0 ? MergeOnDriver(parts[0], parts.AsSpan(1), f, site) : throw Collecting.NoRecords(site);
    }

    internal static TResult Aggregate<T, TResult>(
        Rdd<T> rdd, TResult zero, Func<TResult, T, TResult> add, Func<TResult, TResult, TResult> merge, CallSite site)
    {
        zero = Zero.Copy(zero, site);
        return MergeOnDriver(zero, rdd.Context.Jobs.Run(rdd, new FoldJob<T, TResult>(zero, add), site), merge, site);
    }

    /// <summary>A function that throws here fails the job just as it would in a task.</summary>
    internal static T MergeOnDriver<T, TPart>(
        T merged, ReadOnlySpan<TPart> parts, Func<T, TPart, T> merge, CallSite site)
    {
        using var culture = TaskCulture.Enter();
        try
        {
            foreach (var part in parts)
                merged = merge(merged, part);
            return merged;
        }
        catch (Exception error)
        {
            throw new SparkException(
                $"{site} failed while it merged the partitions' results. {error.GetType().Name}: {error.Message}",
                error);
        }
    }

    /// <summary>The merged records of a partition, or none if it is empty.</summary>
    private sealed class ReduceJob<T>(Func<T, T, T> f) : PartitionJob<T, T[]>
    {
        public override T[] Run(Rdd<T> rdd, Partition split, TaskContext task)
        {
            var sink = new ReduceSink<T>(f);
            rdd.Pipeline(split, task).Drain(sink);
            return sink.HasState ? [sink.State] : [];
        }
    }
}
