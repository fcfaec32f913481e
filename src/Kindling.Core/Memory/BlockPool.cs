using System.Numerics;

namespace Kindling.Memory;

/// <summary>Keeps freed blocks for the next task, since fresh pages cost a fault and a clearing each.</summary>
internal sealed class BlockPool(TimeProvider clock)
{
    private const int SmallestPooled = 128 << 10;

    private static readonly TimeSpan LongestUnused = TimeSpan.FromMinutes(1);

    private readonly List<NativeBlock> _idle = [];
    private ITimer? _expiry;
    private bool _wasUsed;
    private bool _closed;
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
        if (block.Length < SmallestPooled || !TryKeep(block))
            block.Dispose();
    }

    /// <summary>Frees the idle blocks, and from now on each that is returned.</summary>
    public void Close()
    {
        lock (_idle)
        {
            _closed = true;
            _expiry?.Dispose();
            Trim(0);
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

    private bool TryKeep(NativeBlock block)
    {
        lock (_idle)
        {
            if (_closed)
                return false;
            _idle.Add(block);
            _idleBytes += block.Length;
            _wasUsed = true;
            _expiry ??= StartExpiry();
            return true;
        }
    }

    /// <summary>A context that has gone quiet gives its memory back to the system.</summary>
    private ITimer StartExpiry()
    {
        // The timer must not keep the running task, which flows with the execution context, alive.
        using var unflowed = ExecutionContext.SuppressFlow();
        return clock.CreateTimer(
            _ =>
            {
                if (!Interlocked.Exchange(ref _wasUsed, false))
                    Trim(0);
            },
            null,
            LongestUnused,
            LongestUnused);
    }

    private NativeBlock RemoveAt(int index)
    {
        var block = _idle[index];
        _idle.RemoveAt(index);
        _idleBytes -= block.Length;
        return block;
    }
}
