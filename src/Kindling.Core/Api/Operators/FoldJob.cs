using Kindling.Execution;

namespace Kindling.Api;

/// <summary>Folds a partition in a fused loop. The zero is copied with the job, so each task has its own.</summary>
internal sealed class FoldJob<T, TState>(TState zero, Func<TState, T, TState> add) : PartitionJob<T, TState>
{
    public override TState Run(Rdd<T> rdd, Partition split, TaskContext task)
    {
        var sink = new FoldSink<T, TState>(zero, add);
        rdd.Pipeline(split, task).Drain(sink);
        return sink.State;
    }
}

/// <summary>Gives a function a partition's records.</summary>
internal sealed class IteratorJob<T, TResult>(Func<TaskContext, IEnumerable<T>, TResult> function)
    : PartitionJob<T, TResult>
{
    public override TResult Run(Rdd<T> rdd, Partition split, TaskContext task) =>
        function(task, rdd.Iterator(split, task));
}
