using Examples;
using Kindling;

using var sc = new SparkContext();
var links = sc.Parallelize(PageRank.SampleLinks);
foreach (var (page, rank) in PageRank.Rank(links, rounds: 40).SortBy(pair => pair.Value, ascending: false).Collect())
    Console.WriteLine($"{rank:F3} {page}");
