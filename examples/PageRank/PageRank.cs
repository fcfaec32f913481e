using Kindling;

namespace Examples;

/// <summary>Ranks pages by how often a reader who follows links at random is on each. The ranks sum to 1.</summary>
internal static class PageRank
{
    private const double Damping = 0.85;

    public static (string From, string To)[] SampleLinks =>
    [
        ("home", "docs"), ("home", "blog"), ("docs", "home"), ("docs", "download"), ("blog", "home"), ("ad", "home"),
    ];

    public static Rdd<(string Key, double Value)> Rank(Rdd<(string From, string To)> edges, int rounds)
    {
        // Links and ranks share one partitioner, so a round's joins shuffle nothing.
        var partitioner = new HashPartitioner<string>(edges.NumPartitions);
        var links = edges.Cogroup(edges.Map(edge => (edge.To, true)), partitioner)
            .MapValues(sides => sides.Left.Distinct().ToArray())
            .Cache();
        var pages = links.Count();
        var ranks = links.MapValues(_ => 1.0 / pages);
        for (var round = 0; round < rounds; round++)
        {
            var received = links.Join(ranks).Values()
                .FlatMap(page => page.Left.Select(target => (target, page.Right / page.Left.Length)))
                .ReduceByKey((a, b) => a + b, partitioner);

            // What no link passes on, from jumps and from pages without links, goes to all pages evenly.
            var spread = (1 - (Damping * received.Values().Sum())) / pages;
            ranks = links.LeftOuterJoin(received)
                .MapValues(page => spread + (Damping * page.Right.GetValueOrDefault(0)));
        }

        return ranks;
    }
}
