namespace Kindling.Statistics;

/// <summary>How many records to pass over before the next that is picked, for fractions at which most are.</summary>
internal static class Gaps
{
    public const double LargestFraction = 0.4;

    /// <summary>A geometric deviate, given the log of the chance that a record is passed over.</summary>
    public static int Next(XorShiftRandom random, double logChance) =>
        (int)(Math.Log(Math.Max(random.NextDouble(), 5e-11)) / logChance);
}

/// <summary>Keeps each record of a partition with a given chance. Its draws are those of Spark's sampler.</summary>
internal sealed class BernoulliSampler<T>
{
    private readonly XorShiftRandom _random;
    private readonly double _fraction;
    private readonly double _logMiss;
    private int _gap;

    public BernoulliSampler(double fraction, long seed)
    {
        _random = new(seed);
        _fraction = fraction;

        // log(1 - fraction), with Kahan's correction for the digits that the subtraction loses.
        var miss = 1 - fraction;
        _logMiss = miss == 1 ? -fraction : Math.Log(miss) * fraction / (1 - miss);
        if (fraction is > 0 and <= Gaps.LargestFraction)
            _gap = Gaps.Next(_random, _logMiss);
    }

    public bool Keeps(T record)
    {
        if (_gap == 0)
            return Draw();
        _gap--;
        return false;
    }

    private bool Draw()
    {
        if (_fraction > Gaps.LargestFraction)
            return _random.NextDouble() <= _fraction;
        if (_fraction <= 0)
            return false;
        _gap = Gaps.Next(_random, _logMiss);
        return true;
    }
}

/// <summary>
/// Repeats each record of a partition a Poisson number of times. Its draws are those of Spark's sampler.
/// </summary>
internal sealed class PoissonSampler<T>
{
    private readonly XorShiftRandom _random;
    private readonly PoissonDeviates? _deviates;
    private readonly double _fraction;
    private readonly double _chanceOfNone;
    private int _gap;

    public PoissonSampler(double fraction, long seed)
    {
        _random = new(seed);
        _fraction = fraction;
        _chanceOfNone = Math.Exp(-fraction);
        if (fraction > Gaps.LargestFraction)
            _deviates = new(fraction, seed);
        else if (fraction > 0)
            _gap = Gaps.Next(_random, -fraction);
    }

    public IEnumerable<T> Copies(T record) => Enumerable.Repeat(record, NextCount());

    private int NextCount()
    {
        if (_deviates is not null)
            return _deviates.Next();
        if (_fraction <= 0)
            return 0;
        if (_gap > 0)
        {
            _gap--;
            return 0;
        }

        // Knuth's method, given that its first factor leaves the product above the limit.
        var count = 1;
        var product = _chanceOfNone + ((1 - _chanceOfNone) * _random.NextDouble());
        while ((product *= _random.NextDouble()) > _chanceOfNone)
            count++;
        _gap = Gaps.Next(_random, -_fraction);
        return count;
    }
}
