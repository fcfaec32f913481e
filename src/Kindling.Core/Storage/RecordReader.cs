using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Kindling.Memory;
using Kindling.Serialization;

namespace Kindling.Storage;

/// <summary>Reads what a <see cref="RecordWriter{T}"/> wrote.</summary>
internal static class RecordReader
{
    /// <summary>
    /// The most records in a batch: enough to hide memory latency, few enough for the first-level cache.
    /// </summary>
    public const int BatchRecords = 256;

    /// <summary>How many records of a size make a batch.</summary>
    public static int BatchLength(MemoryBudget budget, long recordBytes) =>
        (int)Math.Clamp(budget.BatchBytes / recordBytes, 1, BatchRecords);

    /// <summary>
    /// The records in batches, in a reused buffer. Batches end at the same records wherever the chunks end, since
    /// that depends on when the writer spilled, and tables are flushed between batches.
    /// </summary>
    public static IEnumerable<ArraySegment<T>> Batches<T>(ChunkSource source, MemoryBudget budget)
    {
        if (source.Records == 0)
            yield break;
        var batch = new T[Math.Min(BatchLength(budget, Unsafe.SizeOf<T>()), source.Records)];
        var reader = new ByteReader([]);
        var (count, bytes) = (0, 0L);
        foreach (var chunk in source.Read())
        {
            reader.Reset(chunk.Array!, chunk.Count);
            while (!reader.AtEnd)
            {
                var start = reader.Position;
                count += RuntimeHelpers.IsReferenceOrContainsReferences<T>()
                    ? Decode(reader, batch.AsSpan(count), start + budget.BatchBytes - bytes)
                    : CopyRaw(reader, batch.AsSpan(count), chunk.Count - start);
                bytes += reader.Position - start;
                if (count == batch.Length
                    || (RuntimeHelpers.IsReferenceOrContainsReferences<T>() && bytes >= budget.BatchBytes))
                {
                    yield return new(batch, 0, count);
                    (count, bytes) = (0, 0);
                }
            }
        }

        if (count > 0)
            yield return new(batch, 0, count);
    }

    private static int CopyRaw<T>(ByteReader reader, Span<T> room, int available)
    {
        var count = Math.Min(room.Length, available / Unsafe.SizeOf<T>());
        var bytes = reader.ReadBytes(count * Unsafe.SizeOf<T>());
        bytes.CopyTo(MemoryMarshal.CreateSpan(ref Unsafe.As<T, byte>(ref room[0]), bytes.Length));
        return count;
    }

    private static int Decode<T>(ByteReader reader, Span<T> room, long stopAt)
    {
        var codec = Codec<T>.Instance;
        var count = 0;
        do
        {
            room[count++] = codec.Read(reader);
        }
        while (count < room.Length && !reader.AtEnd && reader.Position < stopAt);
        return count;
    }
}
