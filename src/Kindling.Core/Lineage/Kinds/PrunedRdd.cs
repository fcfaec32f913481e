namespace Kindling.Lineage;

/// <summary>A run of another RDD's partitions.</summary>
internal sealed class PrunedRdd<T>(CallSite site, Rdd<T> parent, int first, int count)
    : Rdd<T>(site, parent.Context, new RangeDependency(parent, first, 0, count))
{
    public override IEnumerable<T> Compute(Partition split, TaskContext context) =>
        Parent<T>().Iterator(((Kept)split).Original, context);

    protected override Partition[] GetPartitions() =>
        [.. Parent<T>().Partitions.Skip(first).Take(count).Select((original, index) => new Kept(index, original))];

    private sealed class Kept(int index, Partition original) : Partition(index)
    {
        public Partition Original => original;
    }
}
