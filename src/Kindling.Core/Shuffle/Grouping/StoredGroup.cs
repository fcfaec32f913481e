using System.Collections;
using Kindling.Memory;
using Kindling.Serialization;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>
/// A group that is read from disk each time it is enumerated. Users may keep it, in the cache for instance, so its file
/// goes only when it is collected. Copying it, into a result or another shuffle, makes an array of it.
/// </summary>
internal sealed class StoredGroup<T>(BucketStore store, MemoryBudget budget) : IReadOnlyCollection<T>, ITravels
{
    ~StoredGroup() => store.Dispose();

    public int Count => store.Records <= int.MaxValue
        ? (int)store.Records
        : throw new OverflowException($"The group has {store.Records} values, too many for Count. Use LongCount().");

    public IEnumerator<T> GetEnumerator()
    {
        var task = TaskContext.Current;
        using var batches = RecordReader.Batches<T>(store[0], budget).GetEnumerator();
        while (MoveNext(batches, task))
        {
            var batch = batches.Current;
            for (var i = 0; i < batch.Count; i++)
                yield return batch.Array![i];
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    object ITravels.Pack()
    {
        var values = new T[Count];
        var at = 0;
        foreach (var value in this)
            values[at++] = value;
        return values;
    }

    private bool MoveNext(IEnumerator<ArraySegment<T>> batches, TaskContext? task)
    {
        try
        {
            task?.ThrowIfInterrupted();
            return batches.MoveNext();
        }
        catch (DataLostException lost) when (task?.Blame(lost, new("A group", "", 0)) == true)
        {
            throw;
        }
        finally
        {
            GC.KeepAlive(this);
        }
    }
}
