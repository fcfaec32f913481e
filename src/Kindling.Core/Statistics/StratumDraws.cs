namespace Kindling.Statistics;

/// <summary>The random numbers of one partition of a sample by key, in the order in which Spark draws them.</summary>
internal sealed class StratumDraws(long seed)
{
    private readonly XorShiftRandom _uniform = new(seed);
    private readonly Dictionary<double, PoissonDeviates> _byMean = [];

    public double Uniform() => _uniform.NextDouble();

    /// <summary>Each mean has a sequence of its own, and all start from the partition's seed.</summary>
    public int Poisson(double mean)
    {
        if (!_byMean.TryGetValue(mean, out var deviates))
            _byMean[mean] = deviates = new(mean, seed);
        return deviates.Next();
    }
}

/// <summary>
/// The search for the threshold below which exactly a wanted number of one key's draws fall. Only the draws near
/// where it is expected are kept; of the others, only how many are below and how near they come.
/// </summary>
internal sealed class Waitlist
{
    private const double LogRisk = 10;

    private readonly List<double> _waiting = [];
    private long _accepted;
    private double _highestAccepted = -1;
    private double _lowestRejected = 1;

    /// <summary>The records that were offered.</summary>
    public long Records { get; private set; }

    /// <summary>Takes a record's draw, for a sample without replacement. More caution keeps more draws.</summary>
    public void Offer(double draw, double fraction, double caution)
    {
        var (low, high) = SamplingRates.Binomial(fraction, caution * LogRisk / ++Records);
        if (draw < low)
        {
            _accepted++;
            _highestAccepted = Math.Max(_highestAccepted, draw);
        }
        else if (draw < high)
        {
            _waiting.Add(draw);
        }
        else
        {
            _lowestRejected = Math.Min(_lowestRejected, draw);
        }
    }

    /// <summary>Draws a record's sure and doubtful copies, for a sample with replacement.</summary>
    public void Offer(StratumDraws draws, (double Sure, double Doubtful) means)
    {
        Records++;
        _accepted += draws.Poisson(means.Sure);
        for (var copies = draws.Poisson(means.Doubtful); copies > 0; copies--)
            _waiting.Add(draws.Uniform());
    }

    public Waitlist Merge(Waitlist other)
    {
        Records += other.Records;
        _accepted += other._accepted;
        _waiting.AddRange(other._waiting);
        _highestAccepted = Math.Max(_highestAccepted, other._highestAccepted);
        _lowestRejected = Math.Min(_lowestRejected, other._lowestRejected);
        return this;
    }

    /// <summary>The threshold, or null if it lies among the draws that were not kept.</summary>
    public double? Threshold(long size)
    {
        var missing = size - _accepted;
        if (missing < 0 || missing > _waiting.Count)
            return null;
        _waiting.Sort();
        var lastIn = Math.Max(_highestAccepted, missing > 0 ? _waiting[(int)missing - 1] : -1);
        var firstOut = Math.Min(_lowestRejected, missing < _waiting.Count ? _waiting[(int)missing] : 1);
        return lastIn <= firstOut ? firstOut : null;
    }
}
