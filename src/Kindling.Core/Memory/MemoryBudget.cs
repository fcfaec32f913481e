namespace Kindling.Memory;

/// <summary>What reserved memory is for, which decides what it may evict.</summary>
internal enum MemoryUse
{
    /// <summary>A hash table or sort run. Its owner bounds it by the table limit, and it evicts anything.</summary>
    Table,

    /// <summary>Records on their way through a shuffle. When refused, they go to disk.</summary>
    Buffer,

    /// <summary>A cached block. When refused, it is not cached or goes to disk.</summary>
    Cache,
}

/// <summary>The memory of one executor, shared by its running tasks, map outputs and cache.</summary>
internal sealed class MemoryBudget
{
    private readonly Lock _lock = new();
    private readonly LinkedList<Evictable> _buffers = new();
    private readonly LinkedList<Evictable> _cached = new();
    private readonly long[] _used = new long[3];
    private readonly long _tableRoom;
    private readonly long _protectedCache;

    public MemoryBudget(long limit, int threads, double storageFraction)
    {
        Limit = limit;
        _tableRoom = limit / 4;
        _protectedCache = (long)(limit * storageFraction);
        TableLimit = Math.Clamp(_tableRoom / threads, 1, 1 << 30);
    }

    public long Limit { get; }

    /// <summary>
    /// The size at which a table is flushed or its input is split. It is fixed, not what happens to be free, so the
    /// order of a partition's records never depends on what else was running, and a recomputed one is the same.
    /// </summary>
    public long TableLimit { get; }

    /// <summary>About how many bytes of records are handed over at a time.</summary>
    public int BatchBytes => (int)Math.Min(TableLimit / 4, 256 << 10);

    public long Used => _used[0] + _used[1] + _used[2];

    /// <summary>Called before anything is evicted, to free what the program no longer refers to.</summary>
    public Action? Reclaim { get; set; }

    private BlockPool Pool { get; } = new(TimeProvider.System);

    public long UsedFor(MemoryUse use) => _used[(int)use];

    /// <summary>
    /// Reserves memory, evicting what <paramref name="use"/> may. A block of <paramref name="rdd"/> never evicts
    /// another of the same RDD, or a scan of an RDD too large for memory would find none of it cached.
    /// </summary>
    public bool TryReserve(MemoryUse use, long bytes, bool force, int? rdd = null)
    {
        for (var reclaimed = false; ; reclaimed = true)
        {
            Evictable? victim = null;
            lock (_lock)
            {
                var kept = use == MemoryUse.Table ? 0 : Math.Max(0, _tableRoom - UsedFor(MemoryUse.Table));
                var fits = Used + bytes <= Limit - kept;
                if (!fits && (force || bytes <= Limit - kept))
                    victim = NextVictim(use, rdd);
                if (victim is null)
                {
                    _used[(int)use] += fits || force ? bytes : 0;
                    return fits || force;
                }

                if (reclaimed)
                    victim.Node.List!.Remove(victim.Node);
            }

            if (reclaimed)
                Evict(victim);
            else
                Reclaim?.Invoke();
        }
    }

    public void Release(MemoryUse use, long bytes)
    {
        lock (_lock)
            _used[(int)use] -= bytes;
    }

    /// <summary>A block for memory that is already reserved.</summary>
    public NativeBlock Rent(long size)
    {
        var block = Pool.Take(size);
        TrimPool();
        return block ?? new NativeBlock(size);
    }

    public void Return(NativeBlock block) => Pool.Return(block);

    /// <summary>Idle blocks count against the limit too: they are freed as reservations grow.</summary>
    public void TrimPool()
    {
        if (Pool.IdleBytes > Limit - Used)
            Pool.Trim(Limit - Used);
    }

    public void Close() => Pool.Close();

    /// <summary>Lets data be evicted, after all that was offered before it.</summary>
    public void Offer(Evictable data)
    {
        lock (_lock)
        {
            data.Node.List?.Remove(data.Node);
            (data.CachedRdd is null ? _buffers : _cached).AddLast(data.Node);
        }
    }

    /// <summary>Makes data the last to be evicted, if it can still be.</summary>
    public void Touch(Evictable data)
    {
        lock (_lock)
        {
            if (data.Node.List is not null)
                Offer(data);
        }
    }

    public void Withdraw(Evictable data)
    {
        lock (_lock)
            data.Node.List?.Remove(data.Node);
    }

    private Evictable? NextVictim(MemoryUse use, int? rdd)
    {
        if (_buffers.First is { } buffer)
            return buffer.Value;
        if (use == MemoryUse.Buffer && UsedFor(MemoryUse.Cache) <= _protectedCache)
            return null;
        var node = _cached.First;
        while (node is not null && node.Value.CachedRdd == rdd)
            node = node.Next;
        return node?.Value;
    }

    private void Evict(Evictable victim)
    {
        try
        {
            victim.Evict();
        }
        catch
        {
            // The disk is full, say. The data is still whole in memory.
            Offer(victim);
            throw;
        }
    }
}
