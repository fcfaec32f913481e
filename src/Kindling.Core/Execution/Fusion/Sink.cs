using System.Collections;
using System.Runtime.CompilerServices;
using Kindling.Memory;
using Kindling.Serialization;
using Kindling.Storage;

namespace Kindling.Execution;

/// <summary>What consumes a pipeline. Compiled loops work on the fields of the subclasses directly.</summary>
internal abstract class Sink
{
    /// <summary>The user's function, if the sink calls one for each record.</summary>
    public virtual Delegate? Function => null;

    /// <summary>Whether records are copied on the way in, because they could change afterwards.</summary>
    public bool Copies { get; protected init; }

    /// <summary>Whether the next record is the first of a reduction. From then on a simpler loop will do.</summary>
    public virtual bool AwaitsFirst => false;

    /// <summary>Consumes records, and counts them. This defines what the fused loop must do.</summary>
    public abstract long AddAll(IEnumerable records);

    /// <summary>There are no more records.</summary>
    public virtual void End()
    {
    }
}

/// <summary>Folds records into a state.</summary>
internal sealed class FoldSink<T, TState>(TState zero, Func<TState, T, TState> function) : Sink
{
    public TState State = zero;

    public override Delegate Function => function;

    public override long AddAll(IEnumerable records)
    {
        var count = 0L;
        foreach (var record in (IEnumerable<T>)records)
        {
            State = function(State, record);
            count++;
        }

        return count;
    }
}

/// <summary>
/// Folds copies of the records into the first: the function may return either argument, and change it later.
/// </summary>
internal sealed class ReduceSink<T> : Sink
{
    public T State = default!;
    public bool HasState;

    private readonly Func<T, T, T> _function;

    public ReduceSink(Func<T, T, T> function)
    {
        _function = function;
        Copies = Records.AreMutable<T>();
    }

    public override Delegate Function => _function;

    public override bool AwaitsFirst => !HasState;

    public override long AddAll(IEnumerable records)
    {
        var count = 0L;
        foreach (var record in (IEnumerable<T>)records)
        {
            var own = Records.Copy(record);
            State = HasState ? _function(State, own) : own;
            HasState = true;
            count++;
        }

        return count;
    }
}

/// <summary>What a batch's consumer does with mutable records, which their source may change and yield again.</summary>
internal enum Retention
{
    /// <summary>It is done with them when it returns, so it gets them one at a time.</summary>
    None,

    /// <summary>
    /// It keeps them but leaves them as they are, so it gets copies only where the source may reuse one.
    /// </summary>
    Unchanged,

    /// <summary>It may change them, so it gets copies.</summary>
    Copies,

    /// <summary>It gets the objects themselves, as the cache does.</summary>
    Originals,
}

/// <summary>Gathers records into batches, shorter where the records are large.</summary>
internal sealed class BatchSink<T> : Sink
{
    public T[] Buffer;
    public int Count;

    private readonly Action<ArraySegment<T>> _consume;
    private readonly MemoryBudget _budget;
    private readonly bool _adapts;

    public BatchSink(Retention retention, MemoryBudget budget, Action<ArraySegment<T>> consume)
    {
        _consume = consume;
        _budget = budget;
        Copies = retention is Retention.Copies or Retention.Unchanged && Records.AreMutable<T>();
        _adapts = retention != Retention.None || !Records.AreMutable<T>();
        Buffer = new T[1];
    }

    public override long AddAll(IEnumerable records)
    {
        var count = 0L;
        foreach (var record in (IEnumerable<T>)records)
        {
            Buffer[Count++] = Copies ? Records.Copy(record) : record;
            if (Count == Buffer.Length)
                Flush();
            count++;
        }

        return count;
    }

    public override void End()
    {
        if (Count > 0)
            Flush();
    }

    public void Flush()
    {
        var batch = new ArraySegment<T>(Buffer, 0, Count);
        Count = 0;
        if (_adapts
            && (Buffer.Length < RecordReader.BatchRecords || RuntimeHelpers.IsReferenceOrContainsReferences<T>()))
        {
            var fitting = RecordReader.BatchLength(_budget, SampledSize.Of<T>(batch, samples: 2) / batch.Count);
            if (fitting >= 2 * Buffer.Length || fitting < Buffer.Length / 2)
                Buffer = new T[Math.Min(fitting, 4 * Buffer.Length)];
        }

        _consume(batch);
    }
}

/// <summary>Copying records, without loading a codec for those that hold no references.</summary>
internal static class Records
{
    public static bool AreMutable<T>() =>
        RuntimeHelpers.IsReferenceOrContainsReferences<T>() && !Codec<T>.Instance.IsImmutable;

    public static T Copy<T>(T record) =>
        RuntimeHelpers.IsReferenceOrContainsReferences<T>() ? Codec<T>.Instance.Copy(record) : record;
}
