namespace Kindling.Benchmarks;

/// <summary>What ten times the input costs, and what spilling costs.</summary>
internal static class ScaleSuite
{
    public static void Run(Options options, Corpus corpus)
    {
        Report.Table("Comparison", "Base ms", "Compared ms", "Ratio", "Target");
        using var sc = Options.Start();
        void Compare(string name, double target, Contender basis, Contender compared)
        {
            var times = Race.Run(options.Rounds, basis, compared);
            var ratio = times[1].Milliseconds / times[0].Milliseconds;
            Report.Row(
                name,
                $"{times[0].Milliseconds:N0}",
                $"{times[1].Milliseconds:N0}",
                $"{ratio:0.0}",
                Report.AtMost(target, ratio));
        }

        void Tenfold(Workload once, Workload tenfold) =>
            Compare($"{once.Name}, ten times the input", 13, On(sc, once), On(sc, tenfold));

        if (corpus.Exists)
        {
            corpus.Copies(80);
            Tenfold(new WordCount(corpus), new WordCount(corpus, tenfold: true));
        }

        Tenfold(new Reduce(), new Reduce(tenfold: true));
        Tenfold(new Sort(), new Sort(tenfold: true));
        using var small = Options.Start(MemorySuite.Budget);
        var sort = new Sort(tenfold: true);
        Compare($"sort of 200M pairs, spilling from {MemorySuite.Budget}", 3, On(sc, sort), On(small, sort));
    }

    private static Contender On(SparkContext sc, Workload workload) =>
        new(workload.Name, workload.Checksum, () => workload.Kindling(sc));
}
