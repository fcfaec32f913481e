using System.Collections;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Kindling.Execution;

/// <summary>
/// The source of a pipeline. It hands out a partition piece by piece, so that a task can change from iterators to a
/// compiled loop on the way. Compiled loops read the fields of the subclasses directly.
/// </summary>
internal abstract class Feed : IDisposable
{
    /// <summary>The records in the current piece, at most.</summary>
    public int Count;

    /// <summary>The step that a compiled loop is in, for errors; -1 in the feed or the sink.</summary>
    public int Step = -1;

    /// <summary>Moves to the next piece, of at most <paramref name="limit"/> records.</summary>
    public abstract bool Next(int limit);

    /// <summary>The current piece, for iterators.</summary>
    public abstract IEnumerable Piece(TaskContext task);

    public virtual void Dispose()
    {
    }
}

/// <summary>An arithmetic sequence, which takes no memory.</summary>
internal sealed class RangeFeed(long first, long stride, ulong count) : Feed
{
    public long First = first;
    public long Stride = stride;

    private ulong _left = count;

    public override bool Next(int limit)
    {
        First += Count * Stride;
        Count = (int)Math.Min(_left, (ulong)limit);
        _left -= (ulong)Count;
        return Count > 0;
    }

    public override IEnumerable Piece(TaskContext task) => Numbers(First, Stride, (ulong)Count, task);

    public static IEnumerable<long> Numbers(long first, long stride, ulong count, TaskContext task)
    {
        for (; count > 0; count--, first += stride)
        {
            task.ThrowIfInterrupted();
            yield return first;
        }
    }
}

/// <summary>Records that come in arrays.</summary>
internal sealed class BatchFeed<T>(IEnumerable<ArraySegment<T>> source) : Feed
{
    public T[] Records = [];
    public int Offset;

    private readonly IEnumerator<ArraySegment<T>> _batches = source.GetEnumerator();
    private int _end;

    /// <summary>
    /// A record. Cached objects are seldom in the processor's cache, so a later one is fetched meanwhile.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe T Take(T[] records, int index)
    {
        const int Distance = 24;
        if (RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Sse.IsSupported
            && (uint)(index + Distance) < (uint)records.Length)
        {
            // The runtime puts a struct's references first. A wrong or stale address only wastes the hint.
            var address = (byte*)Unsafe.As<T, nint>(
                ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(records), index + Distance));
            Sse.Prefetch0(address);
            Sse.Prefetch0(address + 64);
        }

        return records[index];
    }

    public override bool Next(int limit)
    {
        Offset += Count;
        while (Offset == _end)
        {
            Count = 0;
            if (!_batches.MoveNext())
                return false;
            var batch = _batches.Current;
            Records = batch.Array!;
            Offset = batch.Offset;
            _end = batch.Offset + batch.Count;
        }

        Count = Math.Min(_end - Offset, limit);
        return true;
    }

    public override IEnumerable Piece(TaskContext task) => Enumerate(task);

    public override void Dispose()
    {
        _batches.Dispose();
        base.Dispose();
    }

    private IEnumerable<T> Enumerate(TaskContext task)
    {
        for (var i = 0; i < Count; i++)
        {
            task.ThrowIfInterrupted();
            yield return Records[Offset + i];
        }
    }
}

/// <summary>Any sequence. It is never read ahead, since it may yield one object again and again.</summary>
internal sealed class SequenceFeed<T>(IEnumerable<T> source) : Feed
{
    public readonly IEnumerator<T> Records = source.GetEnumerator();
    public bool Ended;

    public override bool Next(int limit)
    {
        Count = limit;
        return !Ended;
    }

    public override IEnumerable Piece(TaskContext task) => Enumerate();

    public override void Dispose()
    {
        Records.Dispose();
        base.Dispose();
    }

    private IEnumerable<T> Enumerate()
    {
        for (var i = 0; i < Count && !(Ended = !Records.MoveNext()); i++)
            yield return Records.Current;
    }
}
