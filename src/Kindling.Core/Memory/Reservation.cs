namespace Kindling.Memory;

/// <summary>One structure's part of the budget.</summary>
internal sealed class Reservation(MemoryBudget budget, MemoryUse use, int? rdd = null) : IDisposable
{
    private long _bytes;

    public MemoryBudget Budget => budget;

    public long Bytes => Volatile.Read(ref _bytes);

    /// <summary>The task that answers for it, until the data is handed on.</summary>
    public TaskMemory? Task { get; set; }

    /// <summary>Grows if there is room, or can be made by evicting.</summary>
    public bool TryGrow(long bytes) => Grow(bytes, force: false);

    /// <summary>Grows even beyond the limit. For memory that the owner bounds and cannot do without.</summary>
    public void Grow(long bytes) => Grow(bytes, force: true);

    public void Shrink(long bytes)
    {
        // The end of a task may have released everything under an enumerator that outlives it.
        long before;
        do
        {
            before = Bytes;
            bytes = Math.Min(bytes, before);
        }
        while (Interlocked.CompareExchange(ref _bytes, before - bytes, before) != before);

        budget.Release(use, bytes);
        Task?.Count(-bytes);
    }

    public void Dispose()
    {
        Shrink(long.MaxValue);
        Task?.Disown(this);
    }

    private bool Grow(long bytes, bool force)
    {
        if (!budget.TryReserve(use, bytes, force, rdd))
            return false;
        Interlocked.Add(ref _bytes, bytes);
        Task?.Count(bytes);
        return true;
    }
}
