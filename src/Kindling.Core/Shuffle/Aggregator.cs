using Kindling.Execution;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>How a key's values become one combiner. Without <paramref name="create"/>, a value is a combiner.</summary>
internal sealed class Aggregator<TValue, TCombiner>(
    Func<TValue, TCombiner>? create,
    Func<TCombiner, TValue, TCombiner> mergeValue,
    Func<TCombiner, TCombiner, TCombiner> mergeCombiners)
{
    public Func<TValue, TCombiner>? Create => create;

    public Func<TCombiner, TValue, TCombiner> MergeValue => mergeValue;

    public Func<TCombiner, TCombiner, TCombiner> MergeCombiners => mergeCombiners;
}

/// <summary>Combines each key's values before they are shuffled, for as long as that makes them fewer.</summary>
internal sealed class CombiningWriter<TKey, TValue, TCombiner>(
    Partitioner<TKey> partitioner, Aggregator<TValue, TCombiner> aggregator)
    : ShuffleWriter<(TKey, TValue)>
{
    // A table this far beyond the cache is not worth growing while nearly every key is new.
    private const int KeysBeforeVerdict = 1 << 21;
    private const double LeastUsefulReduction = 1.1;
    private const int PassedForEachTried = 8;

    public override BucketStore Write(Pipeline<(TKey, TValue)> input, TaskContext task)
    {
        using var output = new PartitionedOutput<TKey, TCombiner>(partitioner, task);
        using (var table = new CombinerTable<TKey, TCombiner>(task.Memory))
        {
            var toPass = 0L;
            input.Drain(Retention.Copies, batch =>
            {
                if (toPass > 0)
                {
                    toPass -= batch.Count;
                    Pass(batch, output);
                    return;
                }

                table.Add<TValue>(batch, aggregator.Create, aggregator.MergeValue);
                var isUseless = table.Added < table.Count * LeastUsefulReduction;
                if (table.IsFull || (isUseless && table.Count >= KeysBeforeVerdict))
                {
                    toPass = isUseless ? table.Added * PassedForEachTried : 0;
                    Flush(table, output);
                }
            });
            Flush(table, output);
        }

        return output.Finish();
    }

    private static void Flush(CombinerTable<TKey, TCombiner> table, PartitionedOutput<TKey, TCombiner> output)
    {
        foreach (var batch in table.Drain())
            output.Write(batch);
    }

    private void Pass(ArraySegment<(TKey Key, TValue Value)> batch, PartitionedOutput<TKey, TCombiner> output)
    {
        if (aggregator.Create is not { } create)
        {
            output.Write(new(((TKey, TCombiner)[])(object)batch.Array!, batch.Offset, batch.Count));
            return;
        }

        var one = new (TKey, TCombiner)[1];
        foreach (var (key, value) in batch)
        {
            one[0] = (key, create(value));
            output.Write(one);
        }
    }
}
