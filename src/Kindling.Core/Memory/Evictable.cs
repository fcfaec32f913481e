namespace Kindling.Memory;

/// <summary>Finished data that holds memory and can give it up: a map output or a cached block.</summary>
internal abstract class Evictable
{
    protected Evictable() => Node = new(this);

    /// <summary>Its place in the budget's order of eviction.</summary>
    public LinkedListNode<Evictable> Node { get; }

    /// <summary>The RDD whose cached block this is, or null.</summary>
    public virtual int? CachedRdd => null;

    /// <summary>Releases its reservation, writing the data to disk first unless it may be dropped.</summary>
    public abstract void Evict();
}
