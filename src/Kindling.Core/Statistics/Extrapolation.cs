namespace Kindling.Statistics;

/// <summary>
/// Estimates for a whole RDD from the partitions that have finished. They can be seen as a sample of records or as a
/// sample of partitions, and the bounds are the wider of the two: the first view alone is far too sure of itself
/// where partitions differ, and the second where a few happen to agree.
/// </summary>
internal sealed class Extrapolation(int finished, int total, double confidence)
{
    private readonly double _share = (double)finished / total;
    private readonly double _normal = StudentT.Critical(confidence, long.MaxValue);
    private readonly double _betweenPartitions = StudentT.Critical(confidence, finished - 1);

    private bool IsExact => finished == total;

    /// <summary>A count, from its sum and its sum of squares over the finished partitions.</summary>
    public BoundedDouble Count(long seen, double squares)
    {
        if (IsExact)
            return Exactly(seen);
        if (seen == 0)
            return new(0, 0, 0, double.PositiveInfinity);
        var estimate = seen / _share;
        var margin = TotalMargin(squares - ((double)seen * seen / finished));

        // The totals for which what was seen is a likely binomial outcome, corrected for continuity.
        var spread = _normal * Math.Sqrt(1 - _share) / 2;
        var low = Math.Pow((seen - 0.5) / (Math.Sqrt((spread * spread) + seen - 0.5) + spread), 2) / _share;
        var high = Math.Pow(Math.Sqrt((spread * spread) + seen + 0.5) + spread, 2) / _share;
        return new(
            estimate, confidence, Math.Max(seen, Math.Min(low, estimate - margin)), Math.Max(high, estimate + margin));
    }

    public BoundedDouble Sum(IReadOnlyList<StatCounter> partitions)
    {
        var all = Merged(partitions);
        if (IsExact)
            return Exactly(all.Sum);
        var squares = all.Count * (all.PopVariance + (all.Mean * all.Mean));
        var ofRecords = Math.Sqrt((1 - _share) * squares) / _share;
        var average = all.Sum / finished;
        var deviations = partitions.Sum(part => Math.Pow(part.Sum - average, 2));
        return Around(all.Sum / _share, all.Count, ofRecords, TotalMargin(deviations));
    }

    public BoundedDouble Mean(IReadOnlyList<StatCounter> partitions)
    {
        var all = Merged(partitions);
        if (IsExact)
            return Exactly(all.Mean);
        var ofRecords = Math.Sqrt((1 - _share) * all.SampleVariance / all.Count);

        // The jackknife: how far the mean moves without each partition. It stays honest with few of them.
        var moves = partitions.Where(part => part.Count < all.Count)
            .Sum(part => Math.Pow(part.Count * (part.Mean - all.Mean) / (all.Count - part.Count), 2));
        return Around(all.Mean, all.Count, ofRecords, TotalMargin(moves) * (finished - 1) / total);
    }

    private static BoundedDouble Exactly(double value) => new(value, 1, value, value);

    private static StatCounter Merged(IEnumerable<StatCounter> parts) =>
        parts.Aggregate(new StatCounter(), (all, part) => all.Merge(part));

    /// <summary>The margin of a total, from the squared distances of the partitions' values from their mean.</summary>
    private double TotalMargin(double deviations) => finished > 1 && deviations > 0
        ? _betweenPartitions * total * Math.Sqrt((1 - _share) * deviations / (finished - 1) / finished)
        : 0;

    private BoundedDouble Around(double estimate, long records, double errorOfRecords, double marginOfPartitions)
    {
        if (records == 0)
            return new(0, 0, double.NegativeInfinity, double.PositiveInfinity);
        var critical = StudentT.Critical(confidence, records - 1);
        var margin = double.IsInfinity(critical) ? critical : Math.Max(critical * errorOfRecords, marginOfPartitions);
        return new(estimate, confidence, estimate - margin, estimate + margin);
    }
}
