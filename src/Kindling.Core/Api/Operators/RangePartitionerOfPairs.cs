using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Execution;
using Kindling.Shuffle;

namespace Kindling;

/// <summary>A range partitioner whose bounds come from a sample of an RDD's keys.</summary>
public sealed class RangePartitioner<TKey, TValue> : RangePartitioner<TKey>
{
    private const int SamplesPerRange = 200;
    private const int MostSamples = 1_000_000;

    /// <summary>
    /// Runs a job that samples the keys. With few different keys there may be fewer partitions than asked for.
    /// </summary>
    public RangePartitioner(
        int partitions, Rdd<(TKey Key, TValue Value)> rdd, bool ascending = true, IComparer<TKey>? comparer = null,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
        : this(partitions, rdd, Sorting.Order(comparer, ascending), new("RangePartitioner", callerFile, callerLine))
    {
    }

    internal RangePartitioner(int partitions, Rdd<(TKey, TValue)> rdd, Ordering<TKey> ordering, CallSite site)
        : base(Bounds(partitions, rdd, ordering.Comparer, site), ordering)
    {
    }

    private static TKey[] Bounds(int partitions, Rdd<(TKey, TValue)> rdd, IComparer<TKey> comparer, CallSite site)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentOutOfRangeException.ThrowIfNegative(partitions);
        if (partitions <= 1 || rdd.NumPartitions == 0)
            return [];

        // Three times its share from each partition, since some hold more than others.
        var size = (int)Math.Ceiling(
            3.0 * Math.Min((long)SamplesPerRange * partitions, MostSamples) / rdd.NumPartitions);
        var samples = rdd.Context.Jobs.Run(rdd, new SampleJob(size), site);
        var weighted = samples.SelectMany(
            sample => sample.Keys.Select(key => (Key: key, Weight: (double)sample.Seen / sample.Keys.Length)));
        var step = (double)samples.Sum(sample => sample.Seen) / partitions;
        var bounds = new List<TKey>();
        var below = 0.0;
        using var culture = TaskCulture.Enter();
        try
        {
            foreach (var (key, weight) in weighted.OrderBy(candidate => candidate.Key, comparer))
            {
                below += weight;
                var isDue = bounds.Count < partitions - 1 && below >= step * (bounds.Count + 1);
                if (isDue && (bounds.Count == 0 || comparer.Compare(key, bounds[^1]) > 0))
                    bounds.Add(key);
            }
        }
        catch (InvalidOperationException wrapper) when (wrapper.InnerException is { } error)
        {
            throw new SparkException(
                $"{site} failed to compare two keys. {error.GetType().Name}: {error.Message}", error);
        }

        return [.. bounds];
    }

    private sealed class SampleJob(int size) : PartitionJob<(TKey, TValue), (TKey[] Keys, long Seen)>
    {
        public override (TKey[] Keys, long Seen) Run(Rdd<(TKey, TValue)> rdd, Partition split, TaskContext task)
        {
            var sink = new FoldSink<(TKey Key, TValue), Reservoir>(
                new(size, split.Index), (sample, pair) => sample.Offer(pair.Key));
            rdd.Pipeline(split, task).Drain(sink);
            return ([.. sink.State.Keys], sink.State.Seen);
        }
    }

    /// <summary>
    /// An even sample of a stream. It draws how many keys to skip (Li's algorithm L), not a number for each.
    /// </summary>
    private sealed class Reservoir(int size, int seed)
    {
        private readonly Random _random = new(seed);
        private double _threshold = 1;
        private long _next = 1;

        public List<TKey> Keys { get; } = [];

        public long Seen { get; private set; }

        public Reservoir Offer(TKey key)
        {
            if (++Seen == _next)
                Take(Records.Copy(key));
            return this;
        }

        private void Take(TKey key)
        {
            if (Keys.Count < size)
                Keys.Add(key);
            else
                Keys[_random.Next(size)] = key;
            _next++;
            if (Keys.Count < size)
                return;
            _threshold *= Math.Pow(1 - _random.NextDouble(), 1.0 / size);
            _next += (long)(Math.Log(1 - _random.NextDouble()) / Math.Log(1 - _threshold));
        }
    }
}
