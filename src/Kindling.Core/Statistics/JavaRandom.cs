namespace Kindling.Statistics;

/// <summary>A source of bits that makes numbers of them as <c>java.util.Random</c> does.</summary>
internal abstract class BitGenerator
{
    public int NextInt() => Next(32);

    /// <summary>From 0 to below <paramref name="bound"/>.</summary>
    public int NextInt(int bound)
    {
        if (int.IsPow2(bound))
            return (int)(((long)bound * Next(31)) >> 31);
        while (true)
        {
            // The last, incomplete run of remainders is drawn again.
            var bits = Next(31);
            var remainder = bits % bound;
            if (bits - remainder <= int.MaxValue - (bound - 1))
                return remainder;
        }
    }

    public long NextLong() => ((long)Next(32) << 32) + Next(32);

    public double NextDouble() => (((long)Next(26) << 27) + Next(27)) * (1.0 / (1L << 53));

    public void Shuffle<T>(T[] items)
    {
        for (var last = items.Length - 1; last > 0; last--)
        {
            var chosen = NextInt(last + 1);
            (items[last], items[chosen]) = (items[chosen], items[last]);
        }
    }

    protected abstract int Next(int bits);
}

/// <summary>The 48-bit linear congruential generator of <c>java.util.Random</c>.</summary>
internal sealed class JavaRandom(long seed) : BitGenerator
{
    private const long Multiplier = 0x5DEECE66D;
    private const long Mask = (1L << 48) - 1;

    private long _state = (seed ^ Multiplier) & Mask;

    protected override int Next(int bits)
    {
        _state = ((_state * Multiplier) + 11) & Mask;
        return (int)(_state >> (48 - bits));
    }
}
