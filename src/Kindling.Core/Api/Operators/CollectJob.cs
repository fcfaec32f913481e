using Kindling.Execution;

namespace Kindling.Api;

/// <summary>A partition's records, in batches.</summary>
internal sealed class CollectJob<T> : PartitionJob<T, List<T[]>>
{
    public override List<T[]> Run(Rdd<T> rdd, Partition split, TaskContext task)
    {
        var batches = new List<T[]>();
        rdd.Pipeline(split, task).Drain(Retention.Copies, batch => batches.Add(Collecting.KeepResult(batch, task)));
        return batches;
    }

    public override List<T[]> Detach(List<T[]> result, TaskContext task) => result;
}
