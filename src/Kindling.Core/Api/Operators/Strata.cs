using Kindling.Execution;
using Kindling.Lineage;
using Kindling.Serialization;
using Kindling.Statistics;

namespace Kindling.Api;

/// <summary>
/// Samples pairs at a rate for each key. An exact sample first runs a job that makes the same draws as the sample
/// will, to find each key's threshold among them.
/// </summary>
internal sealed class Strata<TKey, TValue>
{
    private readonly Rdd<(TKey Key, TValue)> _rdd;
    private readonly bool _withReplacement;
    private readonly long _seed;
    private readonly CallSite _site;
    private readonly Positions _keys;
    private readonly double[] _fractions;

    public Strata(
        Rdd<(TKey, TValue)> rdd, bool withReplacement, IReadOnlyDictionary<TKey, double> fractions, long seed,
        CallSite site)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(fractions);
        KeyTraits<TKey>.Instance.RequireMatchable();
        var entries = fractions.ToArray();
        foreach (var (_, fraction) in entries)
            Sampling.CheckFraction(fraction, withReplacement, nameof(fractions));
        (_rdd, _withReplacement, _seed, _site) = (rdd, withReplacement, seed, site);
        _keys = new(Array.ConvertAll(entries, entry => entry.Key));
        _fractions = Array.ConvertAll(entries, entry => entry.Value);
    }

    public Rdd<(TKey, TValue)> Sample()
    {
        var fractions = _fractions;
        return _withReplacement ? Repeat((draws, stratum) => draws.Poisson(fractions[stratum])) : KeepBelow(fractions);
    }

    /// <summary>A threshold is very seldom outside the range that is searched, which is then widened.</summary>
    public Rdd<(TKey, TValue)> SampleExactly()
    {
        var counts = _withReplacement ? CountRecords() : null;
        for (var caution = 1.0; caution <= 32; caution *= 2)
        {
            Rdd<(TKey, TValue)>? sample =
                counts is null ? TryWithoutReplacement(caution) : TryWithReplacement(counts, caution);
            if (sample is not null)
                return sample;
        }

        throw new SparkException(
            $"{_site} found other records each time it read the RDD. Persist or checkpoint it first.");
    }

    private long[] CountRecords()
    {
        var (keys, strata) = (_keys, _fractions.Length);
        return Folding.Aggregate<(TKey Key, TValue), long[]>(
            _rdd,
            new long[strata],
            (counts, pair) =>
            {
                counts[keys.Of(pair.Key)]++;
                return counts;
            },
            Histograms.AddUp,
            _site);
    }

    private SampledRdd<(TKey Key, TValue)>? TryWithoutReplacement(double caution)
    {
        var fractions = _fractions;
        var thresholds =
            FindThresholds((list, draws, stratum) => list.Offer(draws.Uniform(), fractions[stratum], caution));
        return thresholds is null ? null : KeepBelow(thresholds);
    }

    private ResampledRdd<(TKey Key, TValue)>? TryWithReplacement(long[] counts, double caution)
    {
        var means = new (double Sure, double Doubtful)[counts.Length];
        for (var i = 0; i < counts.Length; i++)
        {
            var (low, high) = SamplingRates.Poisson(Math.Ceiling(counts[i] * _fractions[i]), caution);
            means[i] = counts[i] == 0 ? (0, 0) : (low / counts[i], (high - low) / counts[i]);
        }

        if (FindThresholds((list, draws, stratum) => list.Offer(draws, means[stratum])) is not { } thresholds)
            return null;
        return Repeat((draws, stratum) =>
        {
            var copies = draws.Poisson(means[stratum].Sure);
            for (var doubtful = draws.Poisson(means[stratum].Doubtful); doubtful > 0; doubtful--)
                copies += draws.Uniform() < thresholds[stratum] ? 1 : 0;
            return copies;
        });
    }

    private double[]? FindThresholds(Action<Waitlist, StratumDraws, int> offer)
    {
        var partitions = _rdd.Context.Jobs.Run(_rdd, new WaitlistJob(_keys, _seed, offer), _site);
        var thresholds = new double[_fractions.Length];
        foreach (var stratum in partitions.SelectMany(lists => lists).GroupBy(entry => entry.Key, entry => entry.Value))
        {
            var list = stratum.Aggregate((merged, next) => merged.Merge(next));
            var size =
                Math.Ceiling(list.Records * Math.Min(_fractions[stratum.Key], _withReplacement ? int.MaxValue : 1));
            if (list.Threshold((long)size) is not { } threshold)
                return null;
            thresholds[stratum.Key] = threshold;
        }

        return thresholds;
    }

    private SampledRdd<(TKey Key, TValue)> KeepBelow(double[] thresholds)
    {
        var (keys, seed) = (_keys, _seed);
        return new(_site, _rdd, index =>
        {
            var draws = new StratumDraws(seed + index);
            return pair => draws.Uniform() < thresholds[keys.Of(pair.Key)];
        });
    }

    private ResampledRdd<(TKey Key, TValue)> Repeat(Func<StratumDraws, int, int> copies)
    {
        var (keys, seed) = (_keys, _seed);
        return new(_site, _rdd, index =>
        {
            var draws = new StratumDraws(seed + index);
            return pair => Enumerable.Repeat(pair, copies(draws, keys.Of(pair.Key)));
        });
    }

    /// <summary>The position of each key among the fractions.</summary>
    private sealed class Positions(TKey[] keys)
    {
        [NonSerialized]
        private KeyedMap<TKey, int>? _positions;

        public int Of(TKey key) =>
            (_positions ??= new(keys.Select((known, i) => (known, i)))).TryGetValue(key, out var position)
            ? position
            : throw new KeyNotFoundException($"The key '{key}' has no fraction. Give it one; 0 leaves its pairs out.");
    }

    private sealed class WaitlistJob(Positions keys, long seed, Action<Waitlist, StratumDraws, int> offer)
        : PartitionJob<(TKey Key, TValue), Dictionary<int, Waitlist>>
    {
        public override Dictionary<int, Waitlist> Run(Rdd<(TKey Key, TValue)> rdd, Partition split, TaskContext task)
        {
            var draws = new StratumDraws(seed + split.Index);
            var sink = new FoldSink<(TKey Key, TValue), Dictionary<int, Waitlist>>([], (lists, pair) =>
            {
                var stratum = keys.Of(pair.Key);
                if (!lists.TryGetValue(stratum, out var list))
                    lists[stratum] = list = new();
                offer(list, draws, stratum);
                return lists;
            });
            rdd.Pipeline(split, task).Drain(sink);
            return sink.State;
        }
    }
}
