using System.Runtime.CompilerServices;
using Kindling.Memory;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>
/// Sorts a reducer's input stably. A large one is first cut into ranges of keys that fit the processor's cache, which
/// is quicker than sorting it whole, and if it spills, needs no merge.
/// </summary>
internal sealed class RangeSorter<TKey, TValue>(Ordering<TKey> ordering, TaskContext task)
{
    private const long LargestUncut = 24 << 20;
    private const long BytesPerPart = 3 << 20;
    private const int MostParts = 256;
    private const int DeepestLevel = 2;
    private const int SampledChunksPerPart = 4;
    private const int SamplesPerChunk = 16;

    private long TableLimit => task.Memory.Budget.TableLimit;

    public IEnumerable<ArraySegment<(TKey, TValue)>> Sort(ChunkSource input, int level = 0) =>
        ordering.PrefixLevels > 0 && level < DeepestLevel && input.Bytes > Math.Min(LargestUncut, TableLimit / 2)
            ? SortInParts(input, level)
            : ExternalSorter<TKey, TValue>.Sort(input, ordering, task);

    private IEnumerable<ArraySegment<(TKey, TValue)>> SortInParts(ChunkSource input, int level)
    {
        var count = (int)Math.Clamp(input.Bytes / Math.Min(BytesPerPart, 1 + (TableLimit / 4)), 2, MostParts);
        using var parts = TryCut(input, count);
        var batches = parts is null
            ? Sort(input, DeepestLevel)
            : Enumerable.Range(0, count).SelectMany(part => Sort(parts[part], level + 1));
        foreach (var batch in batches)
            yield return batch;
    }

    private BucketStore? TryCut(ChunkSource input, int parts)
    {
        using var workspace = new Workspace(task.Memory);
        var records = new SortRun<TKey, TValue>(workspace);
        var ranges = new PrefixRanges(Sample(input, parts, records), parts);
        if (!ranges.AreUseful)
            return null;
        using var writer = task.NewBuckets(parts);
        foreach (var chunk in input.Read())
        {
            task.ThrowIfInterrupted();
            records.Clear();
            records.Add(chunk);
            Distribute(records, ranges, writer);
        }

        return writer.Finish();
    }

    private List<ulong> Sample(ChunkSource input, int parts, SortRun<TKey, TValue> records)
    {
        var sample = new List<ulong>();
        var chunks = input.Bytes / BucketWriter.LargestChunk;
        foreach (var chunk in input.Read(every: (int)Math.Max(1, chunks / (SampledChunksPerPart * parts))))
        {
            records.Clear();
            records.Add(chunk);
            var stride = 1 + (records.Count / SamplesPerChunk);
            for (int i = 0, position = 0; i < records.Count; i++, position = records.After(position))
            {
                if (i % stride == 0)
                    sample.Add(ordering.Prefix(records.KeyAt(position), 0));
            }
        }

        return sample;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Distribute(SortRun<TKey, TValue> records, PrefixRanges ranges, BucketWriter writer)
    {
        for (int position = 0, end = records.PositionLimit; position < end; position = records.After(position))
            records.CopyTo(position, writer, ranges.PartOf(ordering.Prefix(records.KeyAt(position), 0)));
    }
}
