using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>
/// Makes one combiner of each key's values, however many keys there are. A full table is flushed into parts by key,
/// and at the end each part is combined in the same way. Combiners are merged in the order of their values.
/// </summary>
internal sealed class ExternalAggregation<TKey, TCombiner>(
    Func<TCombiner, TCombiner, TCombiner> mergeCombiners, TaskContext task, int level = 0) : IDisposable
{
    private const int Parts = 64;

    private readonly CombinerTable<TKey, TCombiner> _table = new(task.Memory);
    private KeySplit<TKey>? _split;
    private RecordWriter<(TKey, TCombiner)>? _flushed;

    public void Add<TValue>(
        ReadOnlySpan<(TKey, TValue)> batch, Func<TValue, TCombiner>? create, Func<TCombiner, TValue, TCombiner> merge)
    {
        task.ThrowIfInterrupted();
        _table.Add(batch, create, merge);
        if (_table.IsFull && level < KeySplit<TKey>.DeepestLevel)
            Flush();
    }

    public void AddCombiners(ChunkSource source)
    {
        foreach (var batch in RecordReader.Batches<(TKey, TCombiner)>(source, task.Memory.Budget))
            Add<TCombiner>(batch, null, mergeCombiners);
    }

    public IEnumerable<ArraySegment<(TKey, TCombiner)>> Results() => _flushed is null ? _table.Drain() : CombineParts();

    public void Dispose()
    {
        _table.Dispose();
        _flushed?.Dispose();
    }

    private void Flush()
    {
        _split ??= new(Parts, level);
        _flushed ??= _split.NewWriter<TCombiner>(task);
        foreach (var batch in _table.Drain())
            _split.Write<TCombiner>(batch, _flushed);
    }

    private IEnumerable<ArraySegment<(TKey, TCombiner)>> CombineParts()
    {
        Flush();
        _table.Dispose();
        using var parts = _flushed!.Buckets.Finish();
        for (var part = 0; part < Parts; part++)
        {
            if (parts.IsEmpty(part))
                continue;
            using var inner = new ExternalAggregation<TKey, TCombiner>(mergeCombiners, task, level + 1);
            inner.AddCombiners(parts[part]);
            foreach (var batch in inner.Results())
                yield return batch;
        }
    }
}
