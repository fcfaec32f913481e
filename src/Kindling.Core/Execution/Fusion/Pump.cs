namespace Kindling.Execution;

/// <summary>
/// Moves a feed's pieces into a sink: through iterators at first, then by a compiled loop if it is worth one.
/// </summary>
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
        if (_shape?.Shape.AwaitsFirst != sink.AwaitsFirst)
            _shape = task.Executor.Loops.Find(feed, steps, sink);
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
