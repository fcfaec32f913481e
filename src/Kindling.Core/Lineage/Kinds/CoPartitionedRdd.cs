using Kindling.Serialization;
using Kindling.Shuffle;

namespace Kindling.Lineage;

/// <summary>
/// Brings the equal keys of several parents into one task. Those partitioned rightly already are not shuffled.
/// </summary>
internal abstract class CoPartitionedRdd<TKey, TResult>(
    CallSite site, Partitioner<TKey> partitioner, Side<TKey>[] sides)
    : BatchRdd<(TKey, TResult)>(site, sides[0].Context, Array.ConvertAll(sides, side => side.Depend(partitioner, site)))
{
    public sealed override Partitioner Partitioner => partitioner;

    protected sealed override Partition[] GetPartitions()
    {
        var partitions = new Partition[partitioner.NumPartitions];
        for (var i = 0; i < partitions.Length; i++)
            partitions[i] = new Aligned(
                i, Array.ConvertAll(Dependencies, parent => (parent as NarrowDependency)?.Rdd.Partitions[i]));
        return partitions;
    }

    protected KeyedInput<TKey>[] Inputs(Partition split, TaskContext task)
    {
        var inputs = new KeyedInput<TKey>[sides.Length];
        for (var i = 0; i < inputs.Length; i++)
            inputs[i] = sides[i].Open(Dependencies[i], ((Aligned)split).Parents[i] ?? split, task);
        return inputs;
    }

    private sealed class Aligned(int index, Partition?[] parents) : Partition(index)
    {
        public Partition?[] Parents => parents;
    }
}

/// <summary>A parent of a grouping or join, whatever the type of its values.</summary>
internal abstract class Side<TKey>
{
    public abstract SparkContext Context { get; }

    public static Side<TKey> Of<TValue>(Rdd<(TKey, TValue)> rdd) => new Typed<TValue>(rdd);

    /// <summary>Hands the parent over to a dependency, and forgets it, so that a checkpoint can cut it off.</summary>
    public abstract Dependency Depend(Partitioner<TKey> partitioner, CallSite site);

    public abstract KeyedInput<TKey> Open(Dependency dependency, Partition split, TaskContext task);

    private sealed class Typed<TValue>(Rdd<(TKey, TValue)>? rdd) : Side<TKey>
    {
        public override SparkContext Context => rdd!.Context;

        public override Dependency Depend(Partitioner<TKey> partitioner, CallSite site)
        {
            KeyTraits<TKey>.Instance.RequireMatchable();
            var parent = rdd!;
            rdd = null;
            return partitioner.Equals(parent.Partitioner)
                ? new OneToOneDependency(parent)
                : ShuffleDependency.Create(parent, partitioner, new PairWriter<TKey, TValue>(partitioner), site);
        }

        public override KeyedInput<TKey> Open(Dependency dependency, Partition split, TaskContext task) =>
            dependency is ShuffleDependency shuffle
                ? new KeyedInput<TKey, TValue>(shuffle.Read(split.Index, task), null, task)
                : new(null, retention => ((Rdd<(TKey, TValue)>)dependency.Rdd).Pull(split, task, retention), task);
    }
}

/// <summary>Each key with its group from each parent.</summary>
internal sealed class CoGroupedRdd<TKey, TResult>(
    CallSite site, Partitioner<TKey> partitioner, Func<Groups[], int, TResult> pack, params Side<TKey>[] sides)
    : CoPartitionedRdd<TKey, TResult>(site, partitioner, sides)
{
    protected override IEnumerable<ArraySegment<(TKey, TResult)>> Batches(Partition split, TaskContext task) =>
        new ExternalGrouping<TKey, TResult>(pack, task).Group(Inputs(split, task));
}

/// <summary>The rows of a join.</summary>
internal sealed class JoinedRdd<TKey, TLeft, TRight, TRow, TKind>(
    CallSite site, Rdd<(TKey, TLeft)> left, Rdd<(TKey, TRight)> right, Partitioner<TKey> partitioner)
    : CoPartitionedRdd<TKey, TRow>(site, partitioner, [Side<TKey>.Of(left), Side<TKey>.Of(right)])
    where TKind : struct, IJoinKind<TLeft, TRight, TRow>
{
    protected override IEnumerable<ArraySegment<(TKey, TRow)>> Batches(Partition split, TaskContext task)
    {
        var inputs = Inputs(split, task);
        return HashJoin<TKey, TLeft, TRight, TRow, TKind>.Join(inputs[0], inputs[1], task);
    }
}
