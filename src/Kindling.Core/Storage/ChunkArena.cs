using Kindling.Memory;

namespace Kindling.Storage;

/// <summary>Where an executor spills, and how.</summary>
internal sealed class SpillTarget(ScratchSpace scratch, bool compress)
{
    public SpillFile NewFile() => new(scratch.NewPath("spill"), compress);
}

/// <summary>The memory and the file behind the chunks of one store.</summary>
internal sealed unsafe class ChunkArena(Reservation reservation, SpillTarget target) : IDisposable
{
    private const int FirstSlab = 1 << 10;

    private readonly List<NativeBlock> _slabs = [];
    private long _nextSlab = FirstSlab;
    private byte* _free;
    private long _freeBytes;

    public MemoryBudget Budget => reservation.Budget;

    public long MemoryBytes => reservation.Bytes;

    public SpillFile? File { get; private set; }

    /// <summary>A copy of the chunks, sorted by bucket and otherwise in order, and where each bucket starts.</summary>
    public static Chunk[] ByBucket(ReadOnlySpan<Chunk> chunks, int buckets, out int[] firstChunk)
    {
        firstChunk = new int[buckets + 1];
        foreach (ref readonly var chunk in chunks)
            firstChunk[chunk.Bucket]++;
        for (var bucket = 1; bucket <= buckets; bucket++)
            firstChunk[bucket] += firstChunk[bucket - 1];
        var sorted = new Chunk[chunks.Length];
        for (var i = chunks.Length - 1; i >= 0; i--)
            sorted[--firstChunk[chunks[i].Bucket]] = chunks[i];
        return sorted;
    }

    /// <summary>Memory for a chunk, or null if the budget refuses it.</summary>
    public byte* Allocate(int bytes, bool force)
    {
        if (bytes > _freeBytes)
        {
            var size = BlockPool.SizeFor(Math.Max(bytes, Math.Min(_nextSlab, Budget.TableLimit / 8)));
            if (force)
                reservation.Grow(size);
            else if (!reservation.TryGrow(size))
                return null;
            _slabs.Add(Budget.Rent(size));
            _free = _slabs[^1].Pointer;
            _freeBytes = size;
            _nextSlab = Math.Min(_nextSlab * (_nextSlab < 64 << 10 ? 2 : 4), NativeBlock.HugePage);
        }

        var start = _free;
        _free += bytes;
        _freeBytes -= bytes;
        return start;
    }

    /// <summary>
    /// Moves the chunks that are in memory to the file, and frees the memory. If it throws, none has moved.
    /// </summary>
    public long Spill(Span<Chunk> chunks)
    {
        var moving = new List<Chunk>();
        foreach (ref var chunk in chunks)
        {
            if (chunk.StoredLength == 0)
                moving.Add(chunk);
        }

        if (moving.Count == 0)
            return 0;
        File ??= target.NewFile();
        var before = File.Length;
        File.Append(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(moving));
        var next = 0;
        foreach (ref var chunk in chunks)
        {
            if (chunk.StoredLength == 0)
                chunk = moving[next++];
        }

        FreeMemory();
        return File.Length - before;
    }

    public void Dispose()
    {
        FreeMemory();
        File?.Delete();
    }

    private void FreeMemory()
    {
        foreach (var slab in _slabs)
            Budget.Return(slab);
        _slabs.Clear();
        _freeBytes = 0;
        reservation.Shrink(long.MaxValue);
    }
}
