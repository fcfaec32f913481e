using Kindling.Memory;

namespace Kindling.Tests.Memory;

public class BlockPoolTests
{
    private const long Size = 1 << 20;

    [Fact]
    public void A_returned_block_is_reused_until_the_pool_has_been_quiet_for_a_whole_period()
    {
        var clock = new ManualClock();
        var pool = new BlockPool(clock);
        var block = new NativeBlock(Size);
        pool.Return(block);

        clock.Tick();
        Assert.Null(pool.Take(2 * Size));
        Assert.Same(block, pool.Take(Size));
        pool.Return(block);
        clock.Tick();
        Assert.Equal(Size, pool.IdleBytes);
        clock.Tick();
        Assert.Equal(0, pool.IdleBytes);
    }

    [Fact]
    public void A_closed_pool_keeps_nothing()
    {
        var pool = new BlockPool(new ManualClock());
        pool.Return(new(Size));
        pool.Close();
        pool.Return(new(Size));
        Assert.Equal(0, pool.IdleBytes);
    }

    private sealed class ManualClock : TimeProvider
    {
        public Action Tick { get; private set; } = () => { };

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            Tick = () => callback(state);
            return base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        }
    }
}
