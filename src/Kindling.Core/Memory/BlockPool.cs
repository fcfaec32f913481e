using System.Numerics;

namespace Kindling.Memory;

/// <summary>Keeps freed blocks for the next task, since fresh pages cost a fault and a clearing each.</summary>
internal sealed class BlockPool
{
    private const int SmallestPooled = 128 << 10;

    private readonly List<NativeBlock> _idle = [];
    private long _idleBytes;

    public long IdleBytes => Volatile.Read(ref _idleBytes);

    /// <summary>The size of the block that holds <paramref name="bytes"/>. Few sizes make reuse likely.</summary>
    public static long SizeFor(long bytes)
    {
        var power = (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Max(bytes, 64));
        var step = power <= 4 * NativeBlock.HugePage ? power : power / 8;
        return (bytes + step - 1) / step * step;
    }

    /// <summary>An idle block of just this size, with whatever it held before; or null.</summary>
    public NativeBlock? Take(long size)
    {
        if (size < SmallestPooled)
            return null;
        lock (_idle)
        {
            for (var i = _idle.Count - 1; i >= 0; i--)
            {
                if (_idle[i].Length == size)
                    return RemoveAt(i);
            }
        }

        return null;
    }

    public void Return(NativeBlock block)
    {
        if (block.Length < SmallestPooled)
        {
            block.Dispose();
            return;
        }

        lock (_idle)
        {
            _idle.Add(block);
            _idleBytes += block.Length;
        }
    }

    /// <summary>Frees the longest idle blocks until at most <paramref name="bytes"/> are kept.</summary>
    public void Trim(long bytes)
    {
        lock (_idle)
        {
            while (_idle.Count > 0 && _idleBytes > bytes)
                RemoveAt(0).Dispose();
        }
    }

    private NativeBlock RemoveAt(int index)
    {
        var block = _idle[index];
        _idle.RemoveAt(index);
        _idleBytes -= block.Length;
        return block;
    }
}
