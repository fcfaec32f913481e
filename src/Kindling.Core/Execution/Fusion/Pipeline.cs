namespace Kindling.Execution;

/// <summary>One pass over a partition: a feed and the record-at-a-time steps after it, ready for a sink.</summary>
internal sealed class Pipeline<T>(Feed feed, BoundStep[] steps, TaskContext task)
{
    /// <summary>Pushes every record into a sink.</summary>
    public void Drain(Sink sink)
    {
        using var pump = new Pump(feed, steps, sink, task);
        while (pump.Next(int.MaxValue))
        {
        }

        sink.End();
    }

    /// <summary>Pushes every record to a consumer, in batches.</summary>
    public void Drain(Retention retention, Action<ArraySegment<T>> consume) =>
        Drain(new BatchSink<T>(retention, task.Memory.Budget, consume));

    /// <summary>The records in batches, on demand. No step may make more than one record of one.</summary>
    public IEnumerable<ArraySegment<T>> Pull(Retention retention)
    {
        ArraySegment<T> full = default;
        var sink = new BatchSink<T>(retention, task.Memory.Budget, batch => full = batch);
        using var pump = new Pump(feed, steps, sink, task);
        for (var more = true; more; full = default)
        {
            more = pump.Next(sink.Buffer.Length - sink.Count);
            if (!more)
                sink.End();
            if (full.Count > 0)
                yield return full;
        }
    }
}

/// <summary>Moves a feed's pieces into a sink: through iterators at first, then by a compiled loop if it is worth one.</summary>
internal sealed class Pump(Feed feed, BoundStep[] steps, Sink sink, TaskContext task) : IDisposable
{
    private const int LongestPiece = 1 << 16;

    // Pieces start short, since one record may be the seed of millions and the loop only starts between pieces.
    private int _pieceLength = 1;
    private LoopCache.Entry? _shape;
    private object?[]? _targets;

    /// <summary>Moves one piece of at most <paramref name="limit"/> records. False if there was none.</summary>
    public bool Next(int limit)
    {
        task.ThrowIfInterrupted();
        if (!feed.Next(Math.Min(limit, _pieceLength)))
            return false;
        _pieceLength = Math.Min(_pieceLength * 8, LongestPiece);
        _shape ??= task.Executor.Loops.Find(feed, steps, sink);
        if (_shape?.Loop is { } loop)
            RunCompiled(loop);
        else
            RunIterators();
        return true;
    }

    public void Dispose() => feed.Dispose();

    private void RunIterators()
    {
        var records = feed.Piece(task);
        foreach (var step in steps)
            records = step.Step.Apply(records, step.Function, task);
        var added = sink.AddAll(records);
        _shape?.Warm(Math.Max(added, feed.Count));
    }

    private void RunCompiled(FusedLoop loop)
    {
        _targets ??= _shape!.Shape.TargetsOf(steps, sink);
        try
        {
            _shape!.Run(loop, feed, _targets, sink, task);
        }
        catch (Exception error) when (feed.Step >= 0 && task.Blame(error, steps[feed.Step].Step.Site))
        {
            throw;
        }
    }
}
