using Kindling.Configuration;

namespace Kindling.Api;

/// <summary>The partitioner of a shuffle for which the user gave none.</summary>
internal static class DefaultPartitioner
{
    /// <summary>
    /// Spark's rule: keep the largest partitioner of the parents, unless it has both a tenth or less of the largest
    /// parent's partitions and fewer than the default number. Otherwise hash into the default number.
    /// </summary>
    public static Partitioner<TKey> For<TKey>(params Rdd[] parents)
    {
        Partitioner<TKey>? largest = null;
        var most = 0;
        foreach (var rdd in parents)
        {
            ArgumentNullException.ThrowIfNull(rdd);
            most = Math.Max(most, rdd.NumPartitions);
            if (rdd.Partitioner is Partitioner<TKey> own && own.NumPartitions > (largest?.NumPartitions ?? 0))
                largest = own;
        }

        var usual = Count(parents);
        return largest is not null && (10L * largest.NumPartitions > most || largest.NumPartitions >= usual)
            ? largest
            : new HashPartitioner<TKey>(usual);
    }

    /// <summary>
    /// The setting spark.default.parallelism if it is set, else the partitions of the largest parent.
    /// </summary>
    public static int Count(params Rdd[] parents)
    {
        var context = parents[0].Context;
        var most = 0;
        foreach (var rdd in parents)
            most = Math.Max(most, rdd.NumPartitions);
        return context.Config.IsSet(Settings.DefaultParallelism) ? context.DefaultParallelism : most;
    }

    public static HashPartitioner<TKey> Into<TKey>(int numPartitions)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(numPartitions);
        return new(numPartitions);
    }
}
