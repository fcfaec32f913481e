namespace Kindling.Memory;

/// <summary>The reserved memory of one hash table or sorter, freed as one.</summary>
internal sealed class Workspace(TaskMemory task) : IDisposable
{
    private readonly Reservation _reservation = task.Reserve(MemoryUse.Table);
    private readonly List<NativeBlock> _blocks = [];

    public NativeBlock Rent(long bytes)
    {
        var size = BlockPool.SizeFor(bytes);
        _reservation.Grow(size);
        var block = task.Budget.Rent(size);
        _blocks.Add(block);
        return block;
    }

    public void Return(NativeBlock block)
    {
        _blocks.Remove(block);
        task.Budget.Return(block);
        _reservation.Shrink(block.Length);
    }

    /// <summary>
    /// Accounts for objects on the managed heap: <paramref name="held"/> becomes <paramref name="bytes"/>.
    /// </summary>
    public void Account(ref long held, long bytes)
    {
        if (bytes > held)
            _reservation.Grow(bytes - held);
        else if (bytes < held)
            _reservation.Shrink(held - bytes);
        held = bytes;
        task.Budget.TrimPool();
    }

    public void Dispose()
    {
        foreach (var block in _blocks)
            task.Budget.Return(block);
        _blocks.Clear();
        _reservation.Dispose();
    }
}
