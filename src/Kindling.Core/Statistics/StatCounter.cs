using System.Globalization;

namespace Kindling;

/// <summary>The count, mean, variance and range of some numbers, kept in one numerically stable pass.</summary>
public sealed class StatCounter
{
    // The sum of the squared distances from the mean (Welford's method).
    private double _squares;

    /// <summary>Starts with no numbers.</summary>
    public StatCounter()
    {
    }

    /// <summary>Starts with some numbers.</summary>
    public StatCounter(IEnumerable<double> values) => Merge(values);

    /// <summary>How many numbers there are.</summary>
    public long Count { get; private set; }

    /// <summary>The mean; 0 of no numbers.</summary>
    public double Mean { get; private set; }

    /// <summary>The sum, as the count times the mean.</summary>
    public double Sum => Count * Mean;

    /// <summary>The largest number; minus infinity of none.</summary>
    public double Max { get; private set; } = double.NegativeInfinity;

    /// <summary>The smallest number; infinity of none.</summary>
    public double Min { get; private set; } = double.PositiveInfinity;

    /// <summary>The same as <see cref="PopVariance"/>.</summary>
    public double Variance => PopVariance;

    /// <summary>The variance of the numbers themselves, which divides by n; NaN of none.</summary>
    public double PopVariance => Count > 0 ? _squares / Count : double.NaN;

    /// <summary>The variance estimated from a sample, which divides by n - 1; NaN of fewer than two.</summary>
    public double SampleVariance => Count > 1 ? _squares / (Count - 1) : double.NaN;

    /// <summary>The same as <see cref="PopStdev"/>.</summary>
    public double Stdev => PopStdev;

    /// <summary>The square root of <see cref="PopVariance"/>.</summary>
    public double PopStdev => Math.Sqrt(PopVariance);

    /// <summary>The square root of <see cref="SampleVariance"/>.</summary>
    public double SampleStdev => Math.Sqrt(SampleVariance);

    /// <summary>Adds a number, and returns this counter.</summary>
    public StatCounter Merge(double value)
    {
        var distance = value - Mean;
        Mean += distance / ++Count;
        _squares += distance * (value - Mean);
        Max = Math.Max(Max, value);
        Min = Math.Min(Min, value);
        return this;
    }

    /// <summary>Adds some numbers, and returns this counter.</summary>
    public StatCounter Merge(IEnumerable<double> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        foreach (var value in values)
            Merge(value);
        return this;
    }

    /// <summary>Adds another counter's numbers, and returns this counter.</summary>
    public StatCounter Merge(StatCounter other)
    {
        ArgumentNullException.ThrowIfNull(other);
        if (other.Count == 0)
            return this;
        double ours = Count, theirs = other.Count, all = ours + theirs;
        var distance = other.Mean - Mean;
        _squares += other._squares + (Count == 0 ? 0 : distance * distance * ours * theirs / all);

        // Correcting the larger side's mean loses least, unless the two are of a size.
        Mean = Count == 0 ? other.Mean
            : ours > 10 * theirs ? Mean + (distance * theirs / all)
            : theirs > 10 * ours ? other.Mean - (distance * ours / all)
            : ((Mean * ours) + (other.Mean * theirs)) / all;
        Count += other.Count;
        Max = Math.Max(Max, other.Max);
        Min = Math.Min(Min, other.Min);
        return this;
    }

    /// <summary>A counter of the same numbers that changes independently.</summary>
    public StatCounter Copy() => new StatCounter().Merge(this);

    /// <summary>The count, mean, standard deviation, maximum and minimum.</summary>
    public override string ToString() => string.Create(
        CultureInfo.InvariantCulture,
        $"(count: {Count}, mean: {Mean:F6}, stdev: {Stdev:F6}, max: {Max:F6}, min: {Min:F6})");
}
