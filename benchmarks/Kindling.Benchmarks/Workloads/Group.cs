namespace Kindling.Benchmarks;

/// <summary>20 million pairs in 200,000 groups, and the maximum of each.</summary>
internal sealed class Group : Workload
{
    private const int Count = 20_000_000;
    private const int Keys = 200_000;

    public override string Name => "group";

    public override long Checksum => 3961367857852;

    public override double Target => 5;

    public override long Kindling(SparkContext sc) =>
        Numbers(sc, Count)
            .Map(i => (Mix(i) % Keys, i))
            .GroupByKey()
            .Map(group => group.Key ^ group.Value.Max())
            .Reduce((a, b) => a + b);

    public override long Plinq() =>
        Total(Numbers(Count).GroupBy(i => Mix(i) % Keys, i => (long)i).Select(group => group.Key ^ group.Max()));

    public override long Loop()
    {
        var groups = new Dictionary<long, List<long>>();
        for (var i = 0L; i < Count; i++)
            groups.Append(Mix(i) % Keys, i);
        return groups.Sum(group => group.Key ^ group.Value.Max());
    }
}
