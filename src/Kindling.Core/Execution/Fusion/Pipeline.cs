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
    public void Drain(Retention retention, Action<ArraySegment<T>> consume) => Drain(NewSink(retention, consume));

    /// <summary>The records in batches, on demand. No step may make more than one record of one.</summary>
    public IEnumerable<ArraySegment<T>> Pull(Retention retention)
    {
        ArraySegment<T> full = default;
        var sink = NewSink(retention, batch => full = batch);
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

    private BatchSink<T> NewSink(Retention retention, Action<ArraySegment<T>> consume)
    {
        // Only user code yields one object twice, and there is none between a source of batches and the sink.
        if (retention != Retention.Copies && steps.Length == 0 && feed is BatchFeed<T>)
            retention = Retention.Originals;
        return new(retention, task.Memory.Budget, consume);
    }
}
