namespace Kindling.Benchmarks;

/// <summary>Ten rounds of PageRank over 500,000 pages and 5 million cached links.</summary>
internal sealed class PageRank : Workload
{
    private const int Pages = 500_000;
    private const int Links = 5_000_000;
    private const int Rounds = 10;

    public override string Name => "pagerank";

    public override long Checksum => 538953;

    public override double Target => 3;

    public override long Kindling(SparkContext sc)
    {
        var links = Numbers(sc, Links).Map(i => (i % Pages, Mix(i) % Pages)).GroupByKey().Cache();
        var ranks = links.MapValues(_ => 1.0);
        for (var round = 0; round < Rounds; round++)
        {
            ranks = links.Join(ranks)
                .FlatMap(page => Shares(page.Value.Left, page.Value.Right))
                .ReduceByKey((a, b) => a + b)
                .MapValues(Damp);
        }

        return (long)Math.Round(ranks.Map(page => page.Value * page.Value).Reduce((a, b) => a + b));
    }

    public override long Plinq()
    {
        var links = Numbers(Links)
            .GroupBy(i => (long)(i % Pages), i => Mix(i) % Pages)
            .Select(page => (page.Key, Targets: page.ToArray()))
            .ToArray();
        var ranks = links.Select(page => (page.Key, Rank: 1.0)).ToArray();
        for (var round = 0; round < Rounds; round++)
        {
            var received = links.AsParallel().WithDegreeOfParallelism(Threads)
                .Join(
                    ranks.AsParallel(),
                    page => page.Key,
                    page => page.Key,
                    (page, ranked) => (page.Targets, ranked.Rank))
                .SelectMany(page => Shares(page.Targets, page.Rank))
                .SumByKey();
            ranks = [.. received.Select(page => (page.Key, Damp(page.Value)))];
        }

        return (long)Math.Round(ranks.Sum(page => page.Rank * page.Rank));
    }

    public override long Loop()
    {
        var links = new Dictionary<long, List<long>>();
        for (var i = 0L; i < Links; i++)
            links.Append(i % Pages, Mix(i) % Pages);
        var ranks = links.ToDictionary(page => page.Key, _ => 1.0);
        for (var round = 0; round < Rounds; round++)
        {
            var received = new Dictionary<long, double>();
            foreach (var (page, rank) in ranks)
            {
                var targets = links[page];
                foreach (var target in targets)
                    received.Increase(target, rank / targets.Count);
            }

            ranks = received.ToDictionary(page => page.Key, page => Damp(page.Value));
        }

        return (long)Math.Round(ranks.Values.Sum(rank => rank * rank));
    }

    private static IEnumerable<(long Target, double Share)> Shares(IReadOnlyCollection<long> targets, double rank)
    {
        var share = rank / targets.Count;
        return targets.Select(target => (target, share));
    }

    private static double Damp(double received) => 0.15 + (0.85 * received);
}
