using System.Runtime.CompilerServices;
using Kindling.Execution;
using Kindling.Lineage;

namespace Kindling;

/// <summary>
/// A lazy, partitioned collection that is recomputed from its lineage when a part is lost. Operators are extension
/// methods. A subclass gives its partitions and how to compute one; it is copied for each task, like a closure.
/// </summary>
public abstract class Rdd<T> : Rdd
{
    // Beyond this the JIT stops inlining, and the earlier steps feed the loop as iterators.
    private const int MostFusedSteps = 32;

    /// <summary>Creates an RDD with the given parents, or none.</summary>
    protected Rdd(
        SparkContext context,
        IEnumerable<Dependency>? dependencies = null,
        [CallerFilePath] string callerFile = "",
        [CallerLineNumber] int callerLine = 0)
        : base(context, new CallSite("Rdd", callerFile, callerLine), [.. dependencies ?? []])
    {
    }

    /// <summary>Creates an RDD whose partitions each derive from the same partition of one parent.</summary>
    protected Rdd(Rdd oneParent, [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        : this(
            new CallSite("Rdd", callerFile, callerLine),
            oneParent ?? throw new ArgumentNullException(nameof(oneParent)))
    {
    }

    private protected Rdd(CallSite site, Rdd parent)
        : base(parent.Context, site, [new OneToOneDependency(parent)])
    {
    }

    private protected Rdd(CallSite site, SparkContext context, params Dependency[]? dependencies)
        : base(context, site, dependencies)
    {
    }

    /// <summary>Computes a partition, in a task. Read a parent through its <see cref="Iterator"/>.</summary>
    public abstract IEnumerable<T> Compute(Partition split, TaskContext context);

    /// <summary>
    /// A partition's records, in a task: from the cache or a checkpoint if it is there, else computed.
    /// </summary>
    public IEnumerable<T> Iterator(Partition split, TaskContext context)
    {
        ArgumentNullException.ThrowIfNull(split);
        ArgumentNullException.ThrowIfNull(context);
        return IsPersisted ? Guarded.Flatten(Cached(split, context), context) : Uncached(split, context);
    }

    /// <summary>The fast way to consume a whole partition: this RDD and the steps before it become one loop.</summary>
    internal Pipeline<T> Pipeline(Partition split, TaskContext task) => Fuse(split, task, useCache: true, pull: false);

    /// <summary>A partition in batches, on demand, in a reused buffer.</summary>
    internal IEnumerable<ArraySegment<T>> Pull(
        Partition split, TaskContext task, Retention retention, bool useCache = true)
    {
        foreach (var batch in Fuse(split, task, useCache, pull: true).Pull(retention))
            yield return batch;
    }

    internal sealed override Feed OpenFeed(Partition split, TaskContext task) =>
        IsPersisted ? new BatchFeed<T>(Cached(split, task)) : UncachedFeed(split, task);

    /// <summary>A parent. Subclasses keep no field for it, so that a checkpoint can cut it off.</summary>
    private protected Rdd<TParent> Parent<TParent>(int index = 0) => (Rdd<TParent>)Dependencies[index].Rdd;

    /// <summary><see cref="Compute"/> as a sequence that can be cancelled and enumerated again.</summary>
    private protected virtual IEnumerable<T> ComputeGuarded(Partition split, TaskContext task) =>
        Guarded.Sequence(() => Compute(split, task), task, Site);

    /// <summary><see cref="Compute"/> in the form that a fused loop reads fastest.</summary>
    private protected virtual Feed ComputeFeed(Partition split, TaskContext task) =>
        new SequenceFeed<T>(ComputeGuarded(split, task));

    private IEnumerable<ArraySegment<T>> Cached(Partition split, TaskContext task) =>
        Guarded.Sequence(() => CachedPartition.Read(this, split, task), task, Site);

    private IEnumerable<T> Uncached(Partition split, TaskContext task)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return IsCut ? Parent<T>().Iterator(split, task) : ComputeGuarded(split, task);
    }

    private Feed UncachedFeed(Partition split, TaskContext task)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return IsCut ? Parent<T>().OpenFeed(split, task) : ComputeFeed(split, task);
    }

    private Pipeline<T> Fuse(Partition split, TaskContext task, bool useCache, bool pull)
    {
        var steps = new List<BoundStep>();
        Rdd source = this;
        while (source is IBindableStep step && !source.IsCut && steps.Count < MostFusedSteps)
        {
            // A loop cannot pause inside a FlatMap, so where batches are pulled that feeds the loop instead.
            var isCached = source.IsPersisted && (useCache || source != this);
            if (isCached || (pull && step.Kind is StepKind.FlatMap or StepKind.FlatMapValues))
                break;
            steps.Add(new(step, step.Bind(split, task)));
            source = source.Dependencies[0].Rdd;
        }

        steps.Reverse();
        var feed = source == this && !useCache ? UncachedFeed(split, task) : source.OpenFeed(split, task);
        return new(feed, [.. steps], task);
    }
}
