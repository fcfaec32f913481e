namespace Kindling.Statistics;

/// <summary>
/// WELL19937c (Panneton, L'Ecuyer and Matsumoto). It is seeded, and makes its deviates, as Commons Math 3.6 does,
/// since Spark samples with replacement through that library.
/// </summary>
internal sealed class WellRandom
{
    private const int Words = 624;
    private const uint TopBit = 0x80000000;
    private const double Ln2 = 0.6931471805599453;

    private readonly uint[] _pool = new uint[Words];
    private int _at;
    private double? _spareNormal;

    public WellRandom(long seed)
    {
        (_pool[0], _pool[1]) = ((uint)(seed >> 32), (uint)seed);
        for (var i = 2; i < Words; i++)
        {
            var earlier = (int)_pool[i - 2];
            _pool[i] = (uint)((1812433253 * (earlier ^ (earlier >> 30))) + i);
        }
    }

    public double NextDouble() => (((long)(Next() >> 6) << 26) | (Next() >> 6)) * (1.0 / (1L << 52));

    /// <summary>A standard normal deviate. Box and Muller's method makes two at a time.</summary>
    public double NextNormal()
    {
        if (_spareNormal is { } spare)
        {
            _spareNormal = null;
            return spare;
        }

        var angle = 2 * Math.PI * NextDouble();
        var radius = Math.Sqrt(-2 * Math.Log(NextDouble()));
        _spareNormal = radius * Math.Sin(angle);
        return radius * Math.Cos(angle);
    }

    /// <summary>An exponential deviate of mean 1, by Ahrens and Dieter's algorithm SA.</summary>
    public double NextExponential()
    {
        var whole = 0.0;
        var uniform = NextDouble();
        for (; uniform is > 0 and < 0.5; uniform *= 2)
            whole += Ln2;
        uniform = Math.Max((2 * uniform) - 1, 0);
        if (uniform <= Ln2)
            return whole + uniform;

        // One more draw for each term of the series of e^ln2 - 1 that it takes to pass the first.
        var least = NextDouble();
        var (term, series) = (Ln2, Ln2);
        for (var k = 2; uniform > series && k <= 16; k++)
        {
            series += term *= Ln2 / k;
            least = Math.Min(least, NextDouble());
        }

        return whole + (least * Ln2);
    }

    private static int Wrap(int index) => index < Words ? index : index - Words;

    private uint Next()
    {
        var pool = _pool;
        var (previous, beforePrevious) = (Wrap(_at + Words - 1), Wrap(_at + Words - 2));
        var (a, b, c, d) = (pool[_at], pool[Wrap(_at + 70)], pool[Wrap(_at + 179)], pool[Wrap(_at + 449)]);
        var oldest = (pool[previous] & TopBit) | (pool[beforePrevious] & ~TopBit);
        var near = a ^ (a << 25) ^ b ^ (b >> 27);
        var far = (c >> 9) ^ d ^ (d >> 1);
        var mixed = near ^ far;
        var word = oldest ^ near ^ (near << 9) ^ far ^ (far << 21) ^ mixed ^ (mixed >> 21);
        pool[_at] = mixed;
        pool[previous] = word;
        pool[beforePrevious] &= TopBit;
        _at = previous;
        word ^= (word << 7) & 0xE46E1700;
        return word ^ ((word << 15) & 0x9B868000);
    }
}
