namespace Kindling;

/// <summary>
/// One part of an RDD. A subclass holds what its RDD needs to compute that part, and is sent to the task with it.
/// </summary>
public class Partition(int index)
{
    /// <summary>The position of the partition in its RDD, from 0.</summary>
    public int Index { get; } = index;

    internal static Partition[] Numbered(int count)
    {
        var partitions = new Partition[count];
        for (var i = 0; i < count; i++)
            partitions[i] = new(i);
        return partitions;
    }
}
