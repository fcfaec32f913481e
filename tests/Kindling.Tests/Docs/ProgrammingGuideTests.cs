using System.Security.Cryptography;
using System.Text.RegularExpressions;

namespace Kindling.Tests.Docs;

/// <summary>The code between each pair of marks is a block of docs/programming-guide.md, in the same order.</summary>
public sealed partial class ProgrammingGuideTests : IDisposable
{
    private readonly SparkContext sc = TestContexts.Start();
    private readonly TempFolder _folder = new();

    public void Dispose()
    {
        sc.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public void The_page_shows_the_snippets_that_are_compiled()
    {
        var source = File.ReadAllText(Repository.PathOf("tests/Kindling.Tests/Docs/ProgrammingGuideTests.cs"));
        var page = File.ReadAllText(Repository.PathOf("docs/programming-guide.md"));

        var compiled = Marked().Matches(source)
            .Select(match => Regex.Replace(match.Groups["code"].Value, $"(?m)^{match.Groups["indent"].Value}", ""));

        Assert.NotEmpty(compiled);
        Assert.Equal(compiled, Fenced().Matches(page).Select(match => match.Groups["code"].Value));
    }

    [Fact]
    public void A_first_job_counts_words()
    {
        // <snippet>
        using var sc = new SparkContext("local[4]", "words");
        var counts = sc.Parallelize(["to be or", "not to be"])
            .FlatMap(line => line.Split(' '))
            .Map(word => (word, 1))
            .ReduceByKey((a, b) => a + b);          // nothing has run yet
        var top = counts.SortBy(pair => (-pair.Value, pair.Key)).Take(2);   // (be, 2), (to, 2)
        // </snippet>
        Assert.Equal([("be", 2), ("to", 2)], top);
    }

    [Fact]
    public void Query_syntax_groups_and_orders()
    {
        // <snippet>
        var sales = sc.Parallelize([(City: "Oslo", Price: 3m), (City: "Lima", Price: 4m), (City: "Oslo", Price: 5m)]);
        var totals =
            from sale in sales
            group sale by sale.City into g
            let total = g.Sum(sale => sale.Price)
            orderby total descending, g.Key
            select (g.Key, g.Count(), total);       // (Oslo, 2, 8), (Lima, 1, 4)
        // </snippet>
        Assert.Equal([("Oslo", 2, 8m), ("Lima", 1, 4m)], totals.Collect());
    }

    [Fact]
    public void Variables_are_read_at_the_call_and_changed_only_in_copies()
    {
        // <snippet>
        var numbers = sc.Range(0, 3);
        for (var i = 0; i < 3; i++)
            numbers = numbers.Map(x => x + i);      // adds 0, 1 and 2

        var sum = 0L;
        numbers.Foreach(x => sum += x);             // wrong: sum stays 0, and a warning says so
        var total = numbers.Sum();                  // right: 12
        // </snippet>
        Assert.Equal((0, 12), (sum, total));
    }

    [Fact]
    public void A_resource_is_made_inside_MapPartitions()
    {
        // <snippet>
        static IEnumerable<string> Digests(IEnumerable<byte[]> blobs)
        {
            using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);  // one for each partition
            foreach (var blob in blobs)
            {
                hash.AppendData(blob);
                yield return Convert.ToHexString(hash.GetHashAndReset());
            }
        }

        var digests = sc.Parallelize(["abc"u8.ToArray()]).MapPartitions(Digests);
        // </snippet>
        Assert.StartsWith("BA7816BF", digests.First());
    }

    [Fact]
    public async Task Calls_to_a_service_overlap()
    {
        var cancellationToken = TestContext.Current.CancellationToken;
        static Task<string> FetchNameAsync(long id, CancellationToken token) => Task.Run(() => $"user {id}", token);

        // <snippet>
        var names = sc.Range(0, 100).MapAsync((id, token) => FetchNameAsync(id, token), maxConcurrency: 8);
        var all = await names.CollectAsync(cancellationToken);
        // </snippet>
        Assert.Equal((100, "user 99"), (all.Length, all[^1]));
    }

    [Fact]
    public void Sides_with_one_partitioner_join_without_a_shuffle()
    {
        // <snippet>
        var byUser = new HashPartitioner<int>(8);
        var users = sc.Parallelize([(1, "Ada"), (2, "Bo")]).PartitionBy(byUser).Cache();
        var visits = sc.Parallelize([(1, 1), (1, 1), (2, 1)]).ReduceByKey((a, b) => a + b, byUser);
        var joined = users.Join(visits);            // no third shuffle: (1, (Ada, 2)), (2, (Bo, 1))
        // </snippet>
        Assert.Equal([(1, ("Ada", 2)), (2, ("Bo", 1))], joined.Collect());
        Assert.Equal(3, sc.StatusTracker.GetJobInfo(0)!.StageIds.Count);
    }

    [Fact]
    public void A_persisted_RDD_is_computed_by_its_first_job()
    {
        // <snippet>
        var squares = sc.Range(0, 1000).Map(x => x * x).Persist(StorageLevel.MemoryAndDisk);
        var count = squares.Count();                // computes and keeps the partitions
        var largest = squares.Max();                // reads them
        var kept = sc.GetRddStorageInfo();          // how many partitions and bytes are kept
        squares.Unpersist();
        // </snippet>
        Assert.Equal((1000, 998_001, 2), (count, largest, Assert.Single(kept).NumCachedPartitions));
    }

    [Fact]
    public void Tasks_read_a_broadcast_and_add_to_an_accumulator()
    {
        // <snippet>
        var countries = sc.Broadcast(new Dictionary<string, string> { ["NO"] = "Norway", ["PE"] = "Peru" });
        var unknown = sc.LongAccumulator("unknown codes");
        var names = sc.Parallelize(["PE", "XX", "NO"]).Map(code =>
        {
            if (countries.Value.TryGetValue(code, out var name))
                return name;
            unknown.Add(1);
            return "?";
        }).Collect();                               // Peru, ?, Norway; unknown.Value is now 1
        // </snippet>
        Assert.Equal(["Peru", "?", "Norway"], names);
        Assert.Equal(1, unknown.Value);
    }

    // <snippet>
    private sealed class Flags : AccumulatorV2<int, int>
    {
        private int _bits;

        public override int Value => _bits;
        public override bool IsZero => _bits == 0;
        public override void Add(int v) => Interlocked.Or(ref _bits, v);
        public override void Merge(AccumulatorV2<int, int> other) => Add(other.Value);
        public override Flags Copy() => new() { _bits = _bits };
        public override void Reset() => _bits = 0;
    }
    // </snippet>

    [Fact]
    public void A_users_accumulator_is_registered()
    {
        // <snippet>
        var seen = new Flags();
        sc.Register(seen, "flags");
        sc.Parallelize([1, 4, 4]).Foreach(seen.Add);    // seen.Value is now 5
        // </snippet>
        Assert.Equal(5, seen.Value);
    }

    [Fact]
    public void Tasks_open_an_added_file()
    {
        var path = _folder["stop-words.txt"];
        File.WriteAllLines(path, ["the"]);

        // <snippet>
        sc.AddFile(path);
        var words = sc.Parallelize(["the", "fire"])
            .MapPartitions(part =>
            {
                var stopWords = File.ReadLines(SparkFiles.Get("stop-words.txt")).ToHashSet();
                return part.Where(word => !stopWords.Contains(word));
            });
        // </snippet>
        Assert.Equal(["fire"], words.Collect());
    }

    [Fact]
    public void A_loop_is_checkpointed_and_opened_again()
    {
        var folder = _folder.Path;

        // <snippet>
        sc.SetCheckpointDir(folder);
        var state = sc.Range(0, 10);
        for (var round = 1; round <= 100; round++)
        {
            state = state.Map(x => x + 1);
            if (round % 20 == 0)
                state.Checkpoint().Count();         // the job saves it and cuts its lineage
        }

        var saved = state.GetCheckpointFile()!;
        using var later = new SparkContext();
        var resumed = later.CheckpointFile<long>(saved);    // 100, 101, ...
        // </snippet>
        Assert.Equal(100, resumed.First());
    }

    [Fact]
    public async Task A_group_of_jobs_is_watched_and_cancelled()
    {
        var cancellationToken = TestContext.Current.CancellationToken;

        // <snippet>
        sc.SetJobGroup("report-7", "The weekly report");
        var endless = sc.Range(0, long.MaxValue).CountAsync(cancellationToken);
        var jobs = sc.StatusTracker.GetJobIdsForGroup("report-7");
        sc.CancelJobGroup("report-7", "the user left");     // endless fails with a SparkException
        // </snippet>
        Assert.Equal([0], jobs);
        Assert.Contains("the user left", (await Assert.ThrowsAsync<SparkException>(() => endless)).Message);
    }

    // <snippet>
    private static Rdd<(string Key, int Value)> CountWords(Rdd<string> lines) =>
        lines.FlatMap(line => line.Split(' ')).Map(word => (word, 1)).ReduceByKey((a, b) => a + b);

    [Fact]
    public void Words_are_counted_across_partitions()
    {
        using var sc = new SparkContext("local[2]", "test");

        var counts = CountWords(sc.Parallelize(["a b", "a"], numSlices: 3));

        Assert.Equal([("a", 2), ("b", 1)], counts.SortByKey().Collect());
    }
    // </snippet>

    [GeneratedRegex(@"(?ms)^(?<indent> +)// <snippet>\n(?<code>.*?)^ +// </snippet>")]
    private static partial Regex Marked();

    [GeneratedRegex(@"(?ms)^```csharp\n(?<code>.*?)^```")]
    private static partial Regex Fenced();
}
