using Kindling.Execution;
using Kindling.Shuffle;
using Kindling.Statistics;
using Kindling.Storage;

namespace Kindling.Lineage;

/// <summary>
/// Records dealt out in turn to a number of partitions. Where a map task starts depends only on its index, so one
/// that is run again deals the same records to the same reducers.
/// </summary>
internal sealed class RoundRobinRdd<T>(CallSite site, Rdd<T> parent, int count)
    : BatchRdd<T>(
        site,
        parent.Context,
        ShuffleDependency.Create(parent, new HashPartitioner<int>(count), new Dealer(count), site))
{
    protected override Partition[] GetPartitions() => Partition.Numbered(count);

    protected override IEnumerable<ArraySegment<T>> Batches(Partition split, TaskContext task) =>
        RecordReader.Batches<T>(((ShuffleDependency)Dependencies[0]).Read(split.Index, task), task.Memory.Budget);

    private sealed class Dealer(int count) : ShuffleWriter<T>
    {
        public override BucketStore Write(Pipeline<T> input, TaskContext task)
        {
            using var writer = new RecordWriter<T>(task.NewBuckets(count));
            var last = new XorShiftRandom(task.PartitionId).NextInt(count);
            input.Drain(Retention.None, batch =>
            {
                foreach (ref readonly var record in batch.AsSpan())
                    writer.Write(last = last + 1 == count ? 0 : last + 1, record);
            });
            return writer.Buckets.Finish();
        }
    }
}
