namespace Kindling;

/// <summary>
/// A source of records for <c>sc.InputRdd</c>. It is copied for each task, like a closure, so it holds settings and no
/// connections. For files, derive from <see cref="FileInputFormat{T}"/>.
/// </summary>
public abstract class InputFormat<T>
{
    /// <summary>Whether every split is a <see cref="FileSplit"/>.</summary>
    internal virtual bool HasFileSplits => false;

    /// <summary>
    /// Divides the input; each split becomes a partition. It is called once, on the driver, when the partitions are
    /// first needed. <paramref name="minPartitions"/> is a wish.
    /// </summary>
    public abstract IEnumerable<InputSplit> GetSplits(SparkContext context, int minPartitions);

    /// <summary>
    /// Reads a split, in a task. A split may be read again, and must then give the same records. The enumerator is
    /// disposed even if the task stops early.
    /// </summary>
    public abstract IEnumerable<T> Read(InputSplit split, TaskContext context);
}

/// <summary>An <see cref="InputFormat{T}"/> that can also give its records in arrays, for fused loops.</summary>
internal interface IBatchInput<T>
{
    IEnumerable<ArraySegment<T>> ReadBatches(InputSplit split, TaskContext task);
}
