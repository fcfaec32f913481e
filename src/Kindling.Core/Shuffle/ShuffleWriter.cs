using System.Runtime.CompilerServices;
using Kindling.Execution;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>The map side of a shuffle: it turns a partition into a bucket of records for each reducer.</summary>
internal abstract class ShuffleWriter<T>
{
    public abstract BucketStore Write(Pipeline<T> input, TaskContext task);
}

/// <summary>Sends each pair to its key's reducer, as it is.</summary>
internal sealed class PairWriter<TKey, TValue>(Partitioner<TKey> partitioner, bool forSorting = false)
    : ShuffleWriter<(TKey, TValue)>
{
    public override BucketStore Write(Pipeline<(TKey, TValue)> input, TaskContext task)
    {
        using var output = new PartitionedOutput<TKey, TValue>(partitioner, task, forSorting);
        input.Drain(Retention.None, output.Write);
        return output.Finish();
    }
}

/// <summary>A map output while it is written.</summary>
internal sealed class PartitionedOutput<TKey, TValue>(
    Partitioner<TKey> partitioner, TaskContext task, bool forSorting = false)
    : IDisposable
{
    private readonly int _partitions = partitioner.NumPartitions;
    private readonly RecordWriter<(TKey, TValue)> _writer =
        new(task.NewBuckets(partitioner.NumPartitions)) { WritesLengths = forSorting };

    private int[] _chosen = [];

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Write(ArraySegment<(TKey, TValue)> batch)
    {
        // In two passes, so that no write has to wait for its key's partition to be worked out.
        var pairs = batch.AsSpan();
        if (_chosen.Length < pairs.Length)
            _chosen = new int[pairs.Length];
        var chosen = _chosen.AsSpan(0, pairs.Length);
        for (var i = 0; i < pairs.Length; i++)
        {
            var partition = chosen[i] = partitioner.GetPartition(pairs[i].Item1);
            if ((uint)partition >= (uint)_partitions)
                throw partitioner.OutOfRange(partition);
        }

        var writer = _writer;
        for (var i = 0; i < pairs.Length; i++)
            writer.Write(chosen[i], pairs[i]);
    }

    public BucketStore Finish() => _writer.Buckets.Finish();

    public void Dispose() => _writer.Dispose();
}
