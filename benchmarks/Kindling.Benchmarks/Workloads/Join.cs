namespace Kindling.Benchmarks;

/// <summary>
/// 20 million pairs joined with 2 million. In the skewed form, every other pair on the left has the key 0.
/// </summary>
internal sealed class Join(bool skewed = false) : Workload
{
    private const int Lefts = 20_000_000;
    private const int Rights = 2_000_000;

    public override string Name => skewed ? "skewjoin" : "join";

    public override long Checksum => skewed ? 199999993557619 : 199999989941946;

    public override double Target => skewed ? 2 : 4;

    public override DuckDbJob? DuckDb => skewed ? null : new(
        "SELECT sum(xor(lefts.value, rights.value)) FROM lefts JOIN rights USING (key)",
        ("lefts", Lefts, i => Left(i, false)),
        ("rights", Rights, Right));

    public override long Kindling(SparkContext sc) =>
        Numbers(sc, Lefts).Map(i => Left(i, skewed))
            .Join(Numbers(sc, Rights).Map(Right))
            .Map(row => row.Value.Left ^ row.Value.Right)
            .Reduce((a, b) => a + b);

    public override long Plinq() => Total(
        Numbers(Lefts).Select(i => Left(i, skewed)).Join(
            ParallelEnumerable.Range(0, Rights).Select(j => Right(j)),
            left => left.Key,
            right => right.Key,
            (left, right) => left.Value ^ right.Value));

    public override long Loop()
    {
        var rights = new Dictionary<long, long>();
        for (var j = 0L; j < Rights; j++)
            rights[j] = Right(j).Value;
        var sum = 0L;
        for (var i = 0L; i < Lefts; i++)
            sum += i ^ rights[Left(i, skewed).Key];
        return sum;
    }

    private static (long Key, long Value) Left(long i, bool skewed) => (skewed && i % 2 == 0 ? 0 : Mix(i) % Rights, i);

    private static (long Key, long Value) Right(long j) => (j, Mix(j) % 1000);
}
