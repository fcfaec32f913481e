using Kindling.Execution;

namespace Kindling.Lineage;

/// <summary>The partitions of several RDDs, one RDD after the other.</summary>
internal sealed class UnionRdd<T> : Rdd<T>
{
    private const int DeepestNesting = 32;
    private const int MostParents = 64;

    private readonly int _count;
    private readonly int _depth;

    private UnionRdd(CallSite site, SparkContext context, Rdd<T>[] parents, bool deferred)
        : base(site, context, DependOn(parents, deferred))
    {
        foreach (var parent in parents)
        {
            _count += CountOf(parent);
            _depth = Math.Max(_depth, AsOpen(parent)?._depth + 1 ?? 0);
        }
    }

    /// <summary>
    /// A loop of unions nests them ever deeper, so a deep nest is flattened. A wide union becomes a union of groups,
    /// of which a task unpacks only its own.
    /// </summary>
    public static UnionRdd<T> Of(CallSite site, SparkContext context, Rdd<T>[] parents)
    {
        if (parents.Any(parent => AsOpen(parent)?._depth >= DeepestNesting))
            parents = Leaves(parents, AsOpen);
        if (parents.Length <= MostParents)
            return new(site, context, parents, deferred: false);
        Rdd<T>[] groups = [.. parents.Chunk(MostParents).Select(group => new UnionRdd<T>(site, context, group, false))];
        return new(site, context, groups, deferred: true);
    }

    /// <summary>The number of partitions, without listing those of a union that may yet be flattened away.</summary>
    public static int CountOf(Rdd<T> rdd) => rdd is UnionRdd<T> union ? union._count : rdd.NumPartitions;

    /// <summary>Whether nothing is kept of an RDD, so that reading its parents instead loses nothing.</summary>
    public static bool IsTransient(Rdd rdd) => !rdd.IsPersisted && !rdd.IsCut && !rdd.Context.WillCheckpoint(rdd);

    /// <summary>The RDDs in order, with each that is an open union replaced by its parents, at any depth.</summary>
    public static Rdd<T>[] Leaves(Rdd<T>[] rdds, Func<Rdd<T>, Rdd?> asOpen)
    {
        var leaves = new List<Rdd<T>>();
        var pending = new Stack<Rdd<T>>(rdds.Reverse());
        while (pending.TryPop(out var rdd))
        {
            if (asOpen(rdd) is not { Dependencies: var dependencies })
            {
                leaves.Add(rdd);
                continue;
            }

            for (var i = dependencies.Length - 1; i >= 0; i--)
                pending.Push((Rdd<T>)dependencies[i].Rdd);
        }

        return [.. leaves];
    }

    public override IEnumerable<T> Compute(Partition split, TaskContext context)
    {
        var (parent, original) = Locate(split);
        return parent.Iterator(original, context);
    }

    protected override Partition[] GetPartitions()
    {
        var partitions = new List<Partition>(_count);
        for (var i = 0; i < Dependencies.Length; i++)
        {
            foreach (var original in Parent<T>(i).Partitions)
                partitions.Add(i == 0 ? original : new Member(partitions.Count, Id, i, original));
        }

        return [.. partitions];
    }

    private protected override IEnumerable<T> ComputeGuarded(Partition split, TaskContext task) => Compute(split, task);

    private protected override Feed ComputeFeed(Partition split, TaskContext task)
    {
        var (parent, original) = Locate(split);

        // The steps before the union get a loop of their own, unless a batch could hold one object many times.
        return parent is IBindableStep && !Records.AreMutable<T>()
            ? new BatchFeed<T>(parent.Pull(original, task, Retention.None))
            : parent.OpenFeed(original, task);
    }

    private static UnionRdd<T>? AsOpen(Rdd<T> rdd) => IsTransient(rdd) ? rdd as UnionRdd<T> : null;

    private static Dependency[] DependOn(Rdd<T>[] parents, bool deferred)
    {
        var dependencies = new Dependency[parents.Length];
        var start = 0;
        for (var i = 0; i < parents.Length; i++)
        {
            var range = new RangeDependency(parents[i], 0, start, CountOf(parents[i]));
            dependencies[i] = deferred ? new DeferredDependency(range) : range;
            start = checked(start + CountOf(parents[i]));
        }

        return dependencies;
    }

    /// <summary>The first parent's partitions keep their indexes, so they stand for themselves.</summary>
    private (Rdd<T> Parent, Partition Original) Locate(Partition split) =>
        split is Member member && member.Union == Id
            ? (Parent<T>(member.Parent), member.Original)
            : (Parent<T>(), split);

    private sealed class Member(int index, int union, int parent, Partition original) : Partition(index)
    {
        public int Union => union;

        public int Parent => parent;

        public Partition Original => original;
    }
}
