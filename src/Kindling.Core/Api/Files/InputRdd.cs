using Kindling.Lineage;

namespace Kindling.Api;

/// <summary>An RDD whose partitions are the splits of an input format.</summary>
internal interface IInputRdd<T>
{
    InputSource<T> Source { get; }
}

/// <summary>A format, and on the driver its splits.</summary>
internal sealed class InputSource<T>(InputFormat<T> format, int minPartitions)
{
    [NonSerialized]
    private Partition[]? _partitions;

    public InputFormat<T> Format => format;

    public static InputSplit SplitOf(Partition partition) => ((SplitPartition)partition).Split;

    /// <summary>Lists the splits once, even if a checkpoint has since replaced the RDD's partitions.</summary>
    public Partition[] Partitions(Rdd rdd)
    {
        try
        {
            return _partitions ??=
                [.. format.GetSplits(rdd.Context, minPartitions).Select((split, i) => new SplitPartition(i, split))];
        }
        catch (Exception e) when (e is not SparkException)
        {
            throw new SparkException($"{rdd.Site} cannot list its input. {e.Message}", e);
        }
    }

    private sealed class SplitPartition(int index, InputSplit split) : Partition(index)
    {
        public InputSplit Split => split;
    }
}

internal sealed class InputRdd<T>(CallSite site, SparkContext context, InputSource<T> source)
    : Rdd<T>(site, context), IInputRdd<T>
{
    public InputSource<T> Source => source;

    public override IEnumerable<T> Compute(Partition split, TaskContext context)
    {
        foreach (var record in source.Format.Read(InputSource<T>.SplitOf(split), context))
        {
            context.TaskMetrics.InputRecords++;
            yield return record;
        }
    }

    protected override Partition[] GetPartitions() => source.Partitions(this);

    protected override string[] GetPreferredLocations(Partition split) =>
        [.. InputSource<T>.SplitOf(split).PreferredLocations];
}

/// <summary>For a format that is an <see cref="IBatchInput{T}"/>.</summary>
internal sealed class BatchInputRdd<T>(CallSite site, SparkContext context, InputSource<T> source)
    : BatchRdd<T>(site, context), IInputRdd<T>
{
    public InputSource<T> Source => source;

    protected override IEnumerable<ArraySegment<T>> Batches(Partition split, TaskContext task)
    {
        foreach (var batch in ((IBatchInput<T>)source.Format).ReadBatches(InputSource<T>.SplitOf(split), task))
        {
            task.TaskMetrics.InputRecords += batch.Count;
            yield return batch;
        }
    }

    protected override Partition[] GetPartitions() => source.Partitions(this);

    protected override string[] GetPreferredLocations(Partition split) =>
        [.. InputSource<T>.SplitOf(split).PreferredLocations];
}
