using System.Runtime.CompilerServices;
using Kindling.Execution;
using Kindling.Memory;
using Kindling.Serialization;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>One side of a grouping or join, in a task, whatever the type of its values.</summary>
internal abstract class KeyedInput<TKey>(ChunkSource? stored)
{
    /// <summary>
    /// The serialised pairs; null for a parent that is computed in this task and can be read only once.
    /// </summary>
    public ChunkSource? Stored => stored;

    /// <summary>The memory that its values take when grouped.</summary>
    public abstract long ValueBytes { get; }

    /// <summary>
    /// The memory that grouping it takes if all its keys differ; the most there is if that is not known.
    /// </summary>
    public long Load => stored is null
        ? long.MaxValue
        : ValueBytes + (stored.Records * (KeyIndex<TKey>.SlotBytesPerKey + Unsafe.SizeOf<TKey>() + sizeof(int)));

    /// <summary>Serialises the pairs into the parts of a split, or without one into a single bucket.</summary>
    public abstract BucketStore Write(KeySplit<TKey>? split);

    /// <summary>An input of the same type over other pairs.</summary>
    public abstract KeyedInput<TKey> Over(ChunkSource source);

    /// <summary>The key of most of the first pairs, if there is one, and else some key of theirs.</summary>
    public abstract TKey CommonKey();

    /// <summary>Reads the values into memory, numbering their keys.</summary>
    public abstract Groups Read(KeyIndex<TKey> index, Workspace workspace);

    /// <summary>The values, which all have one key, as a group on disk.</summary>
    public abstract Groups ToStoredGroup();
}

internal sealed class KeyedInput<TKey, TValue>(
    ChunkSource? stored, Func<Retention, IEnumerable<ArraySegment<(TKey, TValue)>>>? compute, TaskContext task)
    : KeyedInput<TKey>(stored)
{
    // Objects take several times their serialised size: headers, references and two bytes a character.
    private const int HeapBytesPerStoredByte = 4;

    public override long ValueBytes =>
        (Stored!.Records * ((2L * Unsafe.SizeOf<TValue>()) + sizeof(int)))
        + (RuntimeHelpers.IsReferenceOrContainsReferences<(TKey, TValue)>() ? HeapBytesPerStoredByte * Stored.Bytes : 0);

    public IEnumerable<ArraySegment<(TKey, TValue)>> Batches(Retention retention = Retention.Unchanged)
    {
        var batches = compute?.Invoke(retention) ?? RecordReader.Batches<(TKey, TValue)>(Stored!, task.Memory.Budget);
        foreach (var batch in batches)
        {
            task.ThrowIfInterrupted();
            yield return batch;
        }
    }

    public override BucketStore Write(KeySplit<TKey>? split)
    {
        using var writer = split?.NewWriter<TValue>(task) ?? new(task.NewBuckets(1));
        foreach (var batch in Batches(Retention.None))
        {
            if (split is null)
                writer.Write(0, batch);
            else
                split.Write<TValue>(batch, writer);
        }

        return writer.Buckets.Finish();
    }

    public override KeyedInput<TKey> Over(ChunkSource source) => new KeyedInput<TKey, TValue>(source, null, task);

    public override TKey CommonKey()
    {
        // Boyer and Moore's majority vote.
        var (candidate, lead) = (default(TKey)!, 0);
        foreach (var (key, _) in Batches().First())
        {
            candidate = lead == 0 ? key : candidate;
            lead += KeyTraits<TKey>.Instance.Equals(key, candidate) ? 1 : -1;
        }

        return candidate;
    }

    public override Groups<TValue> Read(KeyIndex<TKey> index, Workspace workspace)
    {
        var groups = new Groups<TValue>(workspace, checked((int)Stored!.Records));
        if (RuntimeHelpers.IsReferenceOrContainsReferences<TValue>())
            groups.Account(HeapBytesPerStoredByte * Stored.Bytes);
        foreach (var batch in Batches())
            groups.Add<TKey>(batch, index.Lookup<TValue>(batch, add: true));
        return groups;
    }

    public override Groups ToStoredGroup()
    {
        using var writer = new RecordWriter<TValue>(
            new BucketWriter(1, task.Memory, task.Executor.Spills) { ToDisk = true });
        foreach (var batch in Batches())
            WriteValues(batch, writer);
        return new StoredGroups<TValue>(new(writer.Buckets.Finish().Keep(), task.Memory.Budget));
    }

    private static void WriteValues(ReadOnlySpan<(TKey, TValue Value)> batch, RecordWriter<TValue> writer)
    {
        foreach (ref readonly var pair in batch)
            writer.Write(0, pair.Value);
    }
}
