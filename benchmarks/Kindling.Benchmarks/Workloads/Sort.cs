namespace Kindling.Benchmarks;

/// <summary>20 million pairs, or ten times as many, sorted by key and ranked.</summary>
internal sealed class Sort(bool tenfold = false) : Workload
{
    public override string Name => "sort";

    public override long Checksum => tenfold ? 6832501720853641811 : 7933761081966610432;

    public override double Target => 7;

    public override DuckDbJob DuckDb => new(
        "SELECT sum(rank * value) FROM (SELECT row_number() OVER (ORDER BY key) - 1 AS rank, value FROM pairs)",
        ("pairs", Count, i => (Mix(i), i)));

    private int Count => tenfold ? 200_000_000 : 20_000_000;

    public override long Kindling(SparkContext sc) =>
        Numbers(sc, Count)
            .Map(i => (Mix(i), i))
            .SortByKey()
            .ZipWithIndex()
            .Map(ranked => ranked.Item2 * ranked.Item1.Value)
            .Reduce((a, b) => a + b);

    public override long Plinq() =>
        Total(
            Numbers(Count)
                .Select(i => (Key: Mix(i), Value: (long)i))
                .OrderBy(pair => pair.Key)
                .Select((pair, rank) => rank * pair.Value));

    public override long Loop()
    {
        var (keys, values) = (new long[Count], new long[Count]);
        for (var i = 0; i < keys.Length; i++)
            (keys[i], values[i]) = (Mix(i), i);
        Array.Sort(keys, values);
        var sum = 0L;
        for (var rank = 0; rank < values.Length; rank++)
            sum += rank * values[rank];
        return sum;
    }
}
