namespace Kindling.Benchmarks;

/// <summary>The words of eight copies of the corpus, or of ten times as many.</summary>
internal sealed class WordCount(Corpus corpus, bool tenfold = false) : Workload
{
    private const StringSplitOptions NoEmpties = StringSplitOptions.RemoveEmptyEntries;

    public override string Name => "wordcount";

    public override long Checksum => tenfold ? 1522249615831353 : 15222502796217;

    public override double Target => 2.5;

    private string[] Files => corpus.Copies(tenfold ? 80 : 8);

    public override long Kindling(SparkContext sc) =>
        sc.TextFile(Path.GetDirectoryName(Files[0])!, Partitions)
            .FlatMap(line => line.Split(' ', NoEmpties))
            .Map(word => (word, 1L))
            .ReduceByKey((a, b) => a + b, Partitions)
            .Map(pair => Digest(pair.Key, pair.Value))
            .Reduce((a, b) => a + b);

    public override long Plinq() =>
        Files.AsParallel().WithDegreeOfParallelism(Threads)
            .SelectMany(File.ReadLines)
            .SelectMany(line => line.Split(' ', NoEmpties))
            .Select(word => (word, 1L))
            .SumByKey()
            .Sum(pair => Digest(pair.Key, pair.Value));

    public override long Loop()
    {
        var counts = new Dictionary<string, long>();
        foreach (var line in Files.SelectMany(File.ReadLines))
        {
            foreach (var word in line.Split(' ', NoEmpties))
                counts.Increase(word, 1);
        }

        return counts.Sum(pair => Digest(pair.Key, pair.Value));
    }

    private static long Digest(string word, long count) => (count * count) + word.Length;
}
