namespace Kindling.Execution;

/// <summary>Numbers objects, and finds them by their numbers without keeping them alive.</summary>
internal sealed class WeakTable<T>
    where T : class
{
    private readonly Dictionary<long, WeakReference<T>> _entries = [];
    private long _ids;

    public int Count
    {
        get
        {
            lock (_entries)
                return _entries.Count;
        }
    }

    public long Add(T value)
    {
        lock (_entries)
        {
            _entries.Add(_ids, new(value));
            return _ids++;
        }
    }

    public T? Find(long id)
    {
        lock (_entries)
            return _entries.TryGetValue(id, out var entry) && entry.TryGetTarget(out var value) ? value : null;
    }

    public void Remove(long id)
    {
        lock (_entries)
            _entries.Remove(id);
    }

    /// <summary>The objects that are still alive.</summary>
    public List<T> Alive()
    {
        var alive = new List<T>();
        lock (_entries)
        {
            foreach (var entry in _entries.Values)
            {
                if (entry.TryGetTarget(out var value))
                    alive.Add(value);
            }
        }

        return alive;
    }
}
