using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Lineage;
using Kindling.Statistics;

namespace Kindling;

/// <summary>
/// Random samples. With the same seed and the same partitions they hold the records that Spark on the JVM picks.
/// Without a seed, one is chosen at the call, so an RDD is the same sample each time it is computed.
/// </summary>
public static class Sampling
{
    // A fraction that was worked out may be this far beyond its range.
    private const double Rounding = 1e-6;

    // Oversampling adds up to ten standard deviations, and the whole must fit an array.
    private const int MostTaken = int.MaxValue - 463_409;

    /// <summary>
    /// A sample of about a fraction of the records. Without replacement that is each record's chance; with it, how
    /// often each is expected. The partitioner is kept.
    /// </summary>
    public static Rdd<T> Sample<T>(
        this Rdd<T> rdd, bool withReplacement, double fraction, long? seed = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        CheckFraction(fraction, withReplacement, nameof(fraction));
        return Sample(
            rdd, withReplacement, fraction, SeedOr(seed), new CallSite(nameof(Sample), callerFile, callerLine));
    }

    /// <summary>
    /// Parts that hold each record exactly once between them, with sizes about in proportion to the weights.
    /// </summary>
    public static Rdd<T>[] RandomSplit<T>(
        this Rdd<T> rdd, double[] weights, long? seed = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(weights);
        var total = weights.Sum();
        if (weights.Any(weight => weight < 0) || total is not (> 0 and < double.PositiveInfinity))
            throw new ArgumentException(
                "The weights must be finite and not negative, and one must be above 0.", nameof(weights));
        CallSite site = new(nameof(RandomSplit), callerFile, callerLine);
        var (chosenSeed, last) = (SeedOr(seed), Array.FindLastIndex(weights, weight => weight > 0));
        var parts = new Rdd<T>[weights.Length];
        var from = 0.0;
        for (var i = 0; i < parts.Length; i++)
        {
            // The shares may add up to a little less than 1, which would lose records.
            var to = i >= last ? 1 : from + (weights[i] / total);
            parts[i] = Between(rdd, from, to, chosenSeed, site);
            from = to;
        }

        return parts;
    }

    /// <summary>
    /// Exactly <paramref name="num"/> random records, in random order; or all, if there are fewer and none may be
    /// repeated. It runs two jobs, and the sample must fit the driver's memory.
    /// </summary>
    public static T[] TakeSample<T>(
        this Rdd<T> rdd, bool withReplacement, int num, long? seed = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentOutOfRangeException.ThrowIfNegative(num);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(num, MostTaken);
        CallSite site = new(nameof(TakeSample), callerFile, callerLine);
        var random = new JavaRandom(SeedOr(seed));

        // A sample is seldom too small. Counting again then ends the search even if the RDD has shrunk.
        while (num > 0 && rdd.Context.Jobs.Run(rdd, Folding.CountJob<T>(), site).Sum() is > 0 and var total)
        {
            var takesAll = !withReplacement && num >= total;
            var fraction = SamplingRates.ToReach(num, total, withReplacement);
            var source = takesAll ? rdd : Sample(rdd, withReplacement, fraction, random.NextInt(), site);
            var records = Collecting.Collect(source, site);
            if (takesAll || records.Length >= num)
            {
                random.Shuffle(records);
                return records.Length > num ? records[..num] : records;
            }
        }

        return [];
    }

    /// <summary>
    /// A sample of about a given fraction of each key's pairs, in one pass. The job fails on a key that has no
    /// fraction. The partitioner is kept.
    /// </summary>
    public static Rdd<(TKey Key, TValue Value)> SampleByKey<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, bool withReplacement, IReadOnlyDictionary<TKey, double> fractions,
        long? seed = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        CallSite site = new(nameof(SampleByKey), callerFile, callerLine);
        return new Strata<TKey, TValue>(rdd, withReplacement, fractions, SeedOr(seed), site).Sample();
    }

    /// <summary>
    /// As <c>SampleByKey</c>, but of a key's n pairs exactly n times its fraction, rounded up. A job runs at once, or
    /// two with replacement.
    /// </summary>
    public static Rdd<(TKey Key, TValue Value)> SampleByKeyExact<TKey, TValue>(
        this Rdd<(TKey Key, TValue Value)> rdd, bool withReplacement, IReadOnlyDictionary<TKey, double> fractions,
        long? seed = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        CallSite site = new(nameof(SampleByKeyExact), callerFile, callerLine);
        return new Strata<TKey, TValue>(rdd, withReplacement, fractions, SeedOr(seed), site).SampleExactly();
    }

    internal static void CheckFraction(double fraction, bool withReplacement, string parameter)
    {
        if (!(fraction >= 0 && fraction <= (withReplacement ? int.MaxValue : 1 + Rounding)))
        {
            throw new ArgumentOutOfRangeException(
                parameter, fraction, "A fraction must be from 0 to 1, or with replacement from 0 to int.MaxValue.");
        }
    }

    private static long SeedOr(long? seed) => seed ?? Random.Shared.NextInt64();

    private static Rdd<T> Sample<T>(Rdd<T> rdd, bool withReplacement, double fraction, long seed, CallSite site)
    {
        var random = new JavaRandom(seed);
        var seeds = Array.ConvertAll(rdd.Partitions, _ => random.NextLong());
        return withReplacement
            ? new ResampledRdd<T>(site, rdd, index => new PoissonSampler<T>(fraction, seeds[index]).Copies)
            : new SampledRdd<T>(site, rdd, index => new BernoulliSampler<T>(fraction, seeds[index]).Keeps);
    }

    private static SampledRdd<T> Between<T>(Rdd<T> rdd, double from, double to, long seed, CallSite site) =>
        new(site, rdd, index =>
        {
            var random = new XorShiftRandom(seed + index);
            return _ => random.NextDouble() is var draw && draw >= from && draw < to;
        });
}
