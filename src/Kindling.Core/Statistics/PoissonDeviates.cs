namespace Kindling.Statistics;

/// <summary>Poisson deviates of one mean: the same ones that Commons Math 3.6 draws from the same seed.</summary>
internal sealed class PoissonDeviates
{
    private const double LargeMean = 40;

    private readonly WellRandom _random;

    // A large mean is split into a whole number, which is drawn by rejection, and a small rest.
    private readonly double _whole;
    private readonly double _small;
    private readonly double _chanceOfNone;

    public PoissonDeviates(double mean, long seed)
    {
        _random = new(seed);
        _whole = mean < LargeMean ? 0 : Math.Floor(mean);
        _small = mean - _whole;
        _chanceOfNone = Math.Exp(-_small);
    }

    public int Next()
    {
        // Knuth's method: count the uniform deviates whose product stays above e^-mean.
        var count = 0;
        for (var product = 1.0; count < 1000 * _small && (product *= _random.NextDouble()) >= _chanceOfNone;)
            count++;
        return _whole == 0 ? count : (int)Math.Min(count + _whole + NextOffset(_whole), int.MaxValue);
    }

    private static double LogFactorial(double n)
    {
        if (n >= 20)
            return ((n + 0.5) * Math.Log(n)) - n + (Math.Log(2 * Math.PI) / 2) + ((1 - (1 / (30 * n * n))) / (12 * n));
        var product = 1.0;
        for (; n > 1; n--)
            product *= n;
        return Math.Log(product);
    }

    /// <summary>
    /// Whether a height lies below the log of the chance of mean + offset, relative to that of the mean.
    /// </summary>
    private static bool IsBelowDensity(double height, double offset, double mean)
    {
        // The squeezes must stay: they decide some cases otherwise than the exact test would.
        var lead = offset * (offset + 1) / (2 * mean);
        var upper = lead * ((((2 * offset) + 1) / (6 * mean)) - 1);
        var lower = upper - (lead * lead / (3 * (offset < 0 ? mean + offset + 1 : mean)));
        return (offset >= 0 && height < -lead)
            || height < lower
            || (height <= upper
                && height < (offset * Math.Log(mean)) - LogFactorial(mean + offset) + LogFactorial(mean));
    }

    /// <summary>
    /// A deviate's distance from a whole mean, by Devroye's method (1981): rejection under a normal body, an
    /// exponential right tail, and a spike at the mean.
    /// </summary>
    private double NextOffset(double mean)
    {
        var tailStart = Math.Sqrt(mean * Math.Log((32 * mean / Math.PI) + 1));
        var width = (2 * mean) + tailStart;
        var lift = 1 / (8 * mean);
        var body = Math.Sqrt(Math.PI * width) * Math.Exp(lift);
        var tail = width / tailStart * Math.Exp(-tailStart * (1 + tailStart) / width);
        var area = body + tail + 1;
        while (true)
        {
            double point, height;
            var region = _random.NextDouble();
            if (region <= body / area)
            {
                var normal = _random.NextNormal();
                point = (normal * Math.Sqrt(width / 2)) - 0.5;
                if (point > tailStart || point < -mean)
                    continue;
                height = -_random.NextExponential() - (normal * normal / 2) + lift;
            }
            else if (region <= (body / area) + (tail / area))
            {
                point = tailStart + (width / tailStart * _random.NextExponential());
                height = -_random.NextExponential() - (tailStart * (point + 1) / width);
            }
            else
            {
                return 0;
            }

            var offset = point < 0 ? Math.Floor(point) : Math.Ceiling(point);
            if (IsBelowDensity(height, offset, mean))
                return offset;
        }
    }
}
