namespace Kindling.Benchmarks;

/// <summary>A billion numbers through a map, a filter and a map.</summary>
internal sealed class Narrow : Workload
{
    private const int Count = 1_000_000_000;

    public override string Name => "narrow";

    public override long Checksum => 1125061113019790400;

    public override double Target => 8;

    public override long Kindling(SparkContext sc) =>
        Numbers(sc, Count)
            .Map(i => (i * 3) + 1)
            .Filter(x => (x & 3) != 0)
            .Map(x => x ^ (x >> 7))
            .Reduce((a, b) => a + b);

    public override long Plinq() =>
        Total(Numbers(Count).Select(i => (i * 3L) + 1).Where(x => (x & 3) != 0).Select(x => x ^ (x >> 7)));

    public override long Loop()
    {
        var sum = 0L;
        for (var i = 0L; i < Count; i++)
        {
            var x = (i * 3) + 1;
            if ((x & 3) != 0)
                sum += x ^ (x >> 7);
        }

        return sum;
    }
}
