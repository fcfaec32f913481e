using Kindling.Execution;

namespace Kindling.Lineage;

/// <summary>An arithmetic sequence, sliced as Spark slices it.</summary>
internal sealed class RangeRdd(CallSite site, SparkContext context, long start, long end, long step, int slices)
    : Rdd<long>(site, context)
{
    public override IEnumerable<long> Compute(Partition split, TaskContext context) =>
        RangeFeed.Numbers(((Slice)split).First, step, ((Slice)split).Count, context);

    protected override Partition[] GetPartitions()
    {
        // The distance between two longs always fits an unsigned one.
        var distance = step > 0 ? (end > start ? (ulong)(end - start) : 0) : (start > end ? (ulong)(start - end) : 0);
        var count = distance == 0 ? 0 : ((distance - 1) / (ulong)(step > 0 ? step : -step)) + 1;
        var (whole, rest) = (count / (ulong)slices, count % (ulong)slices);
        var partitions = new Partition[slices];
        var before = 0UL;
        for (var i = 0; i < slices; i++)
        {
            var through = (whole * (ulong)(i + 1)) + (rest * (ulong)(i + 1) / (ulong)slices);
            partitions[i] = new Slice(i, start + ((long)before * step), through - before);
            before = through;
        }

        return partitions;
    }

    private protected override IEnumerable<long> ComputeGuarded(Partition split, TaskContext task) =>
        Compute(split, task);

    private protected override Feed ComputeFeed(Partition split, TaskContext task) =>
        new RangeFeed(((Slice)split).First, step, ((Slice)split).Count);

    private sealed class Slice(int index, long first, ulong count) : Partition(index)
    {
        public long First => first;

        public ulong Count => count;
    }
}
