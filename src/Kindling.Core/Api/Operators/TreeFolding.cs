using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Execution;
using Kindling.Lineage;
using Kindling.Serialization;
using Kindling.Shuffle;

namespace Kindling;

/// <summary>
/// Folds that merge the partitions' results in tasks, level by level and in order, so that the driver gets only a
/// few. They pay where the results are large and the partitions many. The depth is the number of levels to aim for.
/// </summary>
public static class TreeFolding
{
    /// <summary>As <c>Reduce</c>, in a tree.</summary>
    /// <exception cref="InvalidOperationException">The RDD is empty.</exception>
    public static T TreeReduce<T>(
        this Rdd<T> rdd, Func<T, T, T> f, int depth = 2,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(depth);
        CallSite site = new(nameof(TreeReduce), callerFile, callerLine);
        var merge = Closure.Capture(f);
        var parts = new FoldedRdd<T, T>(site, rdd, (parent, split, task) =>
        {
            var sink = new ReduceSink<T>(merge);
            parent.Pipeline(split, task).Drain(sink);
            return sink.HasState ? [sink.State] : [];
        });
        return Folding.Reduce(Climb(parts, new(null, merge, merge), depth, toOne: false, site), merge, site);
    }

    /// <summary>
    /// As <c>Aggregate</c>, in a tree. Each level starts from copies of the zero again, so it must be neutral. With
    /// <paramref name="finalAggregateOnExecutor"/> the driver gets one result only.
    /// </summary>
    public static TResult TreeAggregate<T, TResult>(
        this Rdd<T> rdd, TResult zeroValue, Func<TResult, T, TResult> seqOp, Func<TResult, TResult, TResult> combOp,
        int depth = 2, bool finalAggregateOnExecutor = false,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(seqOp);
        ArgumentNullException.ThrowIfNull(combOp);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(depth);
        CallSite site = new(nameof(TreeAggregate), callerFile, callerLine);
        var (zero, add, merge) = (Zero.Copy(zeroValue, site), Closure.Capture(seqOp), Closure.Capture(combOp));
        var parts = new FoldedRdd<T, TResult>(site, rdd, (parent, split, task) =>
            [new FoldJob<T, TResult>(Records.Copy(zero), add).Run(parent, split, task)]);
        var aggregator = new Aggregator<TResult, TResult>(part => merge(Records.Copy(zero), part), merge, merge);
        return Folding.Aggregate(
            Climb(parts, aggregator, depth, finalAggregateOnExecutor, site), zero, merge, merge, site);
    }

    /// <summary>Adds levels for as long as one saves more merges at the top than it takes itself.</summary>
    private static Rdd<T> Climb<T>(Rdd<T> parts, Aggregator<T, T> aggregator, int depth, bool toOne, CallSite site)
    {
        var fanIn = Math.Max((int)Math.Ceiling(Math.Pow(parts.NumPartitions, 1.0 / depth)), 2);
        while (parts.NumPartitions > fanIn + Math.Ceiling((double)parts.NumPartitions / fanIn))
            parts = Level(parts, parts.NumPartitions / fanIn, aggregator, site);
        return toOne && parts.NumPartitions > 1 ? Level(parts, 1, aggregator, site) : parts;
    }

    private static MapRdd<(int, T Part), T> Level<T>(
        Rdd<T> below, int width, Aggregator<T, T> aggregator, CallSite site)
    {
        var widthBelow = below.NumPartitions;
        int GroupOf(long index) => (int)(index * width / widthBelow);
        var keyed = new MapPartitionsRdd<T, (int, T)>(
            site, below, (index, parts) => parts.Select(part => (GroupOf(index), part)), keepsKeys: false);
        var merged = new CombinedRdd<int, T, T>(site, keyed, new HashPartitioner<int>(width), aggregator);
        return new(site, merged, pair => pair.Part);
    }
}
