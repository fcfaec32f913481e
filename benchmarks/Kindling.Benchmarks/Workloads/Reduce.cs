namespace Kindling.Benchmarks;

/// <summary>50 million pairs, or ten times as many, summed into a million keys.</summary>
internal sealed class Reduce(bool tenfold = false) : Workload
{
    private const int Keys = 1_000_000;

    public override string Name => "reduce";

    public override long Checksum => tenfold ? 124999999704756126 : 1249999496536552;

    public override double Target => 5;

    public override DuckDbJob DuckDb => new(
        "SELECT sum(xor(key, total::BIGINT)) FROM (SELECT key, sum(value) AS total FROM pairs GROUP BY key)",
        ("pairs", Count, i => (Mix(i) % Keys, i)));

    private int Count => tenfold ? 500_000_000 : 50_000_000;

    public override long Kindling(SparkContext sc) =>
        Numbers(sc, Count)
            .Map(i => (Mix(i) % Keys, i))
            .ReduceByKey((a, b) => a + b)
            .Map(pair => pair.Key ^ pair.Value)
            .Reduce((a, b) => a + b);

    public override long Plinq() =>
        Numbers(Count).Select(i => (Mix(i) % Keys, (long)i)).SumByKey().Sum(pair => pair.Key ^ pair.Value);

    public override long Loop()
    {
        var totals = new Dictionary<long, long>();
        for (long i = 0, count = Count; i < count; i++)
            totals.Increase(Mix(i) % Keys, i);
        return totals.Sum(pair => pair.Key ^ pair.Value);
    }
}
