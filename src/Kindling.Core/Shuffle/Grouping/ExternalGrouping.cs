using Kindling.Memory;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>
/// Brings together each key's values from one or more sides. <c>pack</c> makes a result of a key's groups.
/// </summary>
internal sealed class ExternalGrouping<TKey, TResult>(Func<Groups[], int, TResult> pack, TaskContext task)
{
    // Sorting values into their groups writes all over a slice, so it should fit the processor's cache.
    private const long LargestSlice = 32 << 20;

    // The groups of a batch are all alive at once.
    private const int ValuesPerBatch = 4096;

    public IEnumerable<ArraySegment<(TKey, TResult)>> Group(KeyedInput<TKey>[] sides)
    {
        var tableLimit = task.Memory.Budget.TableLimit;
        var staged = new List<BucketStore>();
        try
        {
            for (var i = 0; i < sides.Length; i++)
            {
                if (sides[i].Stored is not null)
                    continue;
                staged.Add(sides[i].Write(null));
                sides[i] = sides[i].Over(staged[^1][0]);
            }

            var slicer = new Slicer<TKey>(all => all.Sum(side => side.Load), Math.Min(tableLimit, LargestSlice));
            foreach (var slice in slicer.Slices(sides))
            {
                var isHuge = slice.HasOneKey && slice.Sides.Sum(side => side.ValueBytes) > tableLimit;
                foreach (var batch in isHuge ? [OnDisk(slice.Sides)] : InMemory(slice.Sides))
                    yield return batch;
            }
        }
        finally
        {
            staged.ForEach(store => store.Dispose());
        }
    }

    private ArraySegment<(TKey, TResult)> OnDisk(KeyedInput<TKey>[] sides)
    {
        var key = sides.First(side => side.Stored!.Records > 0).CommonKey();
        return new([(key, pack(Array.ConvertAll(sides, side => side.ToStoredGroup()), 0))]);
    }

    private IEnumerable<ArraySegment<(TKey, TResult)>> InMemory(KeyedInput<TKey>[] sides)
    {
        using var workspace = new Workspace(task.Memory);
        var index = new KeyIndex<TKey>(workspace);
        var groups = Array.ConvertAll(sides, side => side.Read(index, workspace));
        foreach (var side in groups)
            side.Arrange(index.Count);
        var batch = new (TKey, TResult)[Math.Min(index.Count, RecordReader.BatchRecords)];
        for (int done = 0, count; done < index.Count; done += count)
        {
            count = Fill(batch, done, index, groups);
            yield return new(batch, 0, count);
        }
    }

    private int Fill((TKey, TResult)[] batch, int first, KeyIndex<TKey> index, Groups[] groups)
    {
        var count = 0;
        for (long key = first, values = 0; key < index.Count && count < batch.Length && values < ValuesPerBatch; key++)
        {
            batch[count++] = (index.KeyOf((int)key), pack(groups, (int)key));
            foreach (var side in groups)
                values += side.SizeOf((int)key);
        }

        return count;
    }
}
