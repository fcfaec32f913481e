namespace Kindling.Statistics;

/// <summary>
/// Rates at which a sample is almost surely smaller, or larger, than a wanted size. The constants are Spark's, since
/// the rate decides which records a seed picks.
/// </summary>
internal static class SamplingRates
{
    /// <summary>
    /// A rate that yields <paramref name="size"/> or more of <paramref name="total"/> records 9,999 times in 10,000.
    /// </summary>
    public static double ToReach(int size, long total, bool withReplacement) => withReplacement
        ? Poisson(size, caution: 1).High / total
        : Binomial((double)size / total, -Math.Log(1e-4) / total).High;

    /// <summary>Means whose Poisson deviates fall below and above a size.</summary>
    public static (double Low, double High) Poisson(double size, double caution)
    {
        var margin = caution * (size < 6 ? 12 : size < 16 ? 9 : 6) * Math.Sqrt(size);
        return (Math.Max(size - margin, 1e-15), Math.Max(size + margin, 1e-10));
    }

    /// <summary>
    /// Chances at which n trials succeed less and more often than a fraction, but for a risk of e^(-n * slack)
    /// (Meng, "Scalable simple random sampling and stratified sampling", 2013).
    /// </summary>
    public static (double Low, double High) Binomial(double fraction, double slack)
    {
        var lowSlack = slack * 2 / 3;
        var low = fraction + lowSlack - Math.Sqrt((lowSlack * lowSlack) + (3 * lowSlack * fraction));
        var high = fraction + slack + Math.Sqrt((slack * slack) + (2 * slack * fraction));
        return (low, Math.Clamp(high, 1e-10, 1));
    }
}
