using System.Runtime.CompilerServices;
using Kindling.Memory;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>
/// Sorts a reducer's input stably: at once if it is within the table limit, else as runs that are merged.
/// </summary>
internal sealed class ExternalSorter<TKey, TValue>(ChunkSource input, Ordering<TKey> ordering, TaskContext task)
    : IDisposable
{
    /// <summary>The most runs that are read at once, which bounds the open files.</summary>
    private const int WidestMerge = 128;

    private readonly List<BucketStore> _runs = [];

    private MemoryBudget Budget => task.Memory.Budget;

    private int BatchLength =>
        (int)Math.Min(RecordReader.BatchLength(Budget, 1 + (input.Bytes / input.Records)), input.Records);

    public static IEnumerable<ArraySegment<(TKey, TValue)>> Sort(
        ChunkSource input, Ordering<TKey> ordering, TaskContext task)
    {
        if (input.Records == 0)
            yield break;
        using var sorter = new ExternalSorter<TKey, TValue>(input, ordering, task);
        foreach (var batch in sorter.SortRuns())
            yield return batch;
        if (sorter._runs.Count == 0)
            yield break;
        foreach (var batch in sorter.Merge(sorter.NarrowRuns()))
            yield return batch;
    }

    public void Dispose() => _runs.ForEach(run => run.Dispose());

    /// <summary>Yields the records if they make one run. Otherwise it yields none, and stores the runs.</summary>
    private IEnumerable<ArraySegment<(TKey, TValue)>> SortRuns()
    {
        using var workspace = new Workspace(task.Memory);
        var run = new SortRun<TKey, TValue>(workspace);
        var sorter = new RunSorter<TKey, TValue>(run, ordering, workspace, task);
        var runBytes = RunBytes();
        run.Reserve((int)Math.Min(runBytes, input.Bytes));
        foreach (var chunk in input.Read())
        {
            if (run.Count > 0 && (long)run.Bytes + chunk.Count > runBytes)
            {
                _runs.Add(Store(Sorted(run, sorter)));
                run.Clear();
            }

            run.Add(chunk);
        }

        if (_runs.Count > 0)
        {
            _runs.Add(Store(Sorted(run, sorter)));
            yield break;
        }

        foreach (var batch in Sorted(run, sorter))
            yield return batch;
    }

    /// <summary>The bytes of records that fit in the table limit with all it takes to sort them.</summary>
    private long RunBytes()
    {
        var recordBytes = (double)input.Bytes / input.Records;
        var keyBytes = RuntimeHelpers.IsReferenceOrContainsReferences<TKey>()
            ? 48 + (2 * recordBytes)
            : Unsafe.SizeOf<(TKey, int)>();
        var overhead = RunSorter<TKey, TValue>.BytesPerRecord + (ordering.PrefixLevels == 0 ? keyBytes : 0);
        return (long)(Budget.TableLimit * recordBytes / (recordBytes + overhead));
    }

    private IEnumerable<ArraySegment<(TKey, TValue)>> Sorted(SortRun<TKey, TValue> run, RunSorter<TKey, TValue> sorter)
    {
        sorter.Sort();
        var batch = new (TKey, TValue)[BatchLength];
        for (int done = 0, count; done < run.Count; done += count)
        {
            count = run.Gather(sorter.Entries[done..], sorter.PositionMask, batch, Budget.BatchBytes);
            yield return new(batch, 0, count);
        }
    }

    /// <summary>Merges neighbouring runs until the rest can be read at once.</summary>
    private List<BucketStore> NarrowRuns()
    {
        var width = (int)Math.Clamp(Budget.TableLimit / (4 * BucketWriter.LargestChunk), 4, WidestMerge);
        for (var start = 0; _runs.Count > width; start = start + 2 < _runs.Count ? start + 1 : 0)
        {
            var group = _runs.GetRange(start, Math.Min(Math.Min(width, _runs.Count - width + 1), _runs.Count - start));
            var merged = Store(Merge(group));
            group.ForEach(run => run.Dispose());
            _runs.RemoveRange(start, group.Count);
            _runs.Insert(start, merged);
        }

        return _runs;
    }

    private IEnumerable<ArraySegment<(TKey, TValue)>> Merge(List<BucketStore> runs)
    {
        using var buffers = task.Memory.Reserve(MemoryUse.Table);
        buffers.Grow(Math.Min(Budget.TableLimit, 2L * BucketWriter.LargestChunk * runs.Count));
        using var merger = new RunMerger<TKey, TValue>(runs, ordering, Budget);
        foreach (var batch in merger.Batches(BatchLength))
            yield return batch;
    }

    private BucketStore Store(IEnumerable<ArraySegment<(TKey, TValue)>> batches)
    {
        using var writer = new RecordWriter<(TKey, TValue)>(task.NewBuckets(1));
        foreach (var batch in batches)
        {
            task.ThrowIfInterrupted();
            writer.Write(0, batch);
        }

        return writer.Buckets.Finish();
    }
}
