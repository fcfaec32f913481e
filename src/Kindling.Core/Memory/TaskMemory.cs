namespace Kindling.Memory;

/// <summary>What one task holds. Whatever it has not released by its end is released then.</summary>
internal sealed class TaskMemory(MemoryBudget budget) : IDisposable
{
    private readonly HashSet<IDisposable> _owned = [];
    private long _bytes;

    public MemoryBudget Budget => budget;

    public long Peak { get; private set; }

    public long Spilled { get; set; }

    public Reservation Reserve(MemoryUse use, int? rdd = null) =>
        Own(new Reservation(budget, use, rdd) { Task = this });

    public T Own<T>(T resource)
        where T : IDisposable
    {
        lock (_owned)
            _owned.Add(resource);
        return resource;
    }

    public void Disown(IDisposable resource)
    {
        lock (_owned)
            _owned.Remove(resource);
    }

    public void Count(long bytes) => Peak = Math.Max(Peak, Interlocked.Add(ref _bytes, bytes));

    public void Dispose()
    {
        IDisposable[] left;
        lock (_owned)
        {
            if (_owned.Count == 0)
                return;
            left = new IDisposable[_owned.Count];
            _owned.CopyTo(left);
            _owned.Clear();
        }

        foreach (var resource in left)
            resource.Dispose();
    }
}
