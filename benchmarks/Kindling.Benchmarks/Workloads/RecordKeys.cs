namespace Kindling.Benchmarks;

/// <summary>20 million pairs summed into a million keys, each a record of a string and a number.</summary>
internal sealed class RecordKeys : Workload
{
    private const int Count = 20_000_000;

    private static readonly string[] Shops = [.. Enumerable.Range(0, 1000).Select(shop => $"shop-{shop}")];

    public override string Name => "recordkeys";

    public override long Checksum => 199999950155258;

    public override double Target => 2;

    public override long Kindling(SparkContext sc) =>
        Numbers(sc, Count)
            .Map(i => (KeyOf(i), i))
            .ReduceByKey((a, b) => a + b)
            .Map(pair => Digest(pair.Key, pair.Value))
            .Reduce((a, b) => a + b);

    public override long Plinq() =>
        Numbers(Count).Select(i => (KeyOf(i), (long)i)).SumByKey().Sum(pair => Digest(pair.Key, pair.Value));

    public override long Loop()
    {
        var totals = new Dictionary<Sale, long>();
        for (var i = 0L; i < Count; i++)
            totals.Increase(KeyOf(i), i);
        return totals.Sum(pair => Digest(pair.Key, pair.Value));
    }

    private static Sale KeyOf(long i) => new(Shops[Mix(i) % 1000], (int)(Mix(i) / 1000 % 1000));

    private static long Digest(Sale key, long total) => total ^ ((key.Shop[^1] * 1000) + key.Day + key.Shop.Length);

    private sealed record Sale(string Shop, int Day);
}
