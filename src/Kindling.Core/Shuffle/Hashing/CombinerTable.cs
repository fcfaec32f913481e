using System.Runtime.CompilerServices;
using Kindling.Memory;
using Kindling.Serialization;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>A combiner for each key, in the order in which the keys were first seen.</summary>
internal sealed class CombinerTable<TKey, TCombiner> : IDisposable
{
    private const int RecentSamples = 8;

    private readonly MemoryBudget _budget;
    private readonly Workspace _workspace;
    private readonly KeyIndex<TKey> _index;
    private readonly FlatArray<TCombiner> _combiners;
    private long _heapBytes;
    private long _nextEstimate;

    public CombinerTable(TaskMemory memory)
    {
        _budget = memory.Budget;
        _workspace = new(memory);
        _index = new(_workspace);
        _combiners = new(_workspace);
    }

    public int Count => _index.Count;

    /// <summary>The records added since the table was last empty.</summary>
    public long Added { get; private set; }

    /// <summary>
    /// Whether it has outgrown the table limit. Flushing a single combiner would free nothing for long.
    /// </summary>
    public bool IsFull => Count > 1 && Bytes > _budget.TableLimit;

    private long Bytes => _index.Bytes + (2L * Count * Unsafe.SizeOf<TCombiner>()) + _heapBytes;

    /// <summary>Without <paramref name="create"/>, a key's first value is its combiner.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Add<TValue>(
        ReadOnlySpan<(TKey Key, TValue Value)> batch,
        Func<TValue, TCombiner>? create,
        Func<TCombiner, TValue, TCombiner> merge)
    {
        var known = Count;
        var numbers = _index.Lookup(batch, add: true).AsSpan(0, batch.Length);
        var combiners = _combiners.Ensure(Count, known);
        foreach (var number in numbers)
            _combiners.Prefetch(number);
        for (var i = 0; i < numbers.Length; i++)
        {
            var value = batch[i].Value;
            ref var combiner = ref combiners[numbers[i]];
            if (numbers[i] < known)
            {
                combiner = merge(combiner, value);
            }
            else
            {
                combiner = create is null ? Unsafe.As<TValue, TCombiner>(ref value) : create(value);
                known++;
            }
        }

        Added += batch.Length;
        if (RuntimeHelpers.IsReferenceOrContainsReferences<(TKey, TCombiner)>() && Added >= _nextEstimate)
            EstimateHeap(numbers);
    }

    /// <summary>The keys and combiners in batches. At the end the table is empty.</summary>
    public IEnumerable<ArraySegment<(TKey, TCombiner)>> Drain()
    {
        if (Count == 0)
            yield break;
        var batch = new (TKey, TCombiner)[Math.Min(RecordReader.BatchLength(_budget, Bytes / Count), Count)];
        for (var done = 0; done < Count; done += batch.Length)
            yield return new(batch, 0, Fill(batch, done));
        _combiners.Forget(Count);
        _index.Clear();
        _workspace.Account(ref _heapBytes, 0);
        Added = _nextEstimate = 0;
    }

    public void Dispose() => _workspace.Dispose();

    private int Fill((TKey, TCombiner)[] batch, int first)
    {
        var combiners = _combiners.Span[first..Math.Min(Count, first + batch.Length)];
        for (var i = 0; i < combiners.Length; i++)
            batch[i] = (_index.KeyOf(first + i), combiners[i]);
        return combiners.Length;
    }

    /// <summary>
    /// Samples each time the input has grown by a tenth. An even sample would miss one huge combiner among many small
    /// ones, so those that were just added to are measured too: that is where a hot key shows.
    /// </summary>
    private void EstimateHeap(ReadOnlySpan<int> recent)
    {
        var combiners = _combiners.Span[..Count];
        var sampled = SampledSize.Referenced<TCombiner>(combiners, samples: 32);
        var hot = 0L;
        if (RuntimeHelpers.IsReferenceOrContainsReferences<TCombiner>())
        {
            recent = recent[Math.Max(0, recent.Length - RecentSamples)..];
            for (var i = 0; i < recent.Length; i++)
                hot += recent[..i].Contains(recent[i]) ? 0 : Codec<TCombiner>.Instance.HeapSize(combiners[recent[i]]);
        }

        _workspace.Account(ref _heapBytes, _index.HeapBytes() + Math.Max(sampled, hot));
        _nextEstimate = Added + (Added / 10);
    }
}
