using System.Diagnostics;

namespace Kindling.Cluster.Tests;

/// <summary>
/// Jobs whose executors are killed or frozen after a random number of task events. KINDLING_CHAOS_JOBS and
/// KINDLING_CHAOS_SEED make a longer or another run.
/// </summary>
[Trait("Category", "Slow")]
public class ChaosTests
{
    private const int Executors = 3;
    private const int Count = 200_000;

    private static readonly Func<SparkContext, int, long[]>[] Jobs = [Sort, Join, Repartition, CachedLoop, Save];

    [Fact]
    public async Task No_job_gives_a_wrong_answer_or_hangs()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs POSIX signals");
        var random = new Random(Variable("KINDLING_CHAOS_SEED", 1));
        using var calm = new SparkContext(TestContexts.Conf(master: "local[1]").Set("spark.executor.memory", "4m"));
        using var cluster = new TestCluster($"local-cluster[{Executors},1,4]", ("spark.network.timeout", "10s"));
        for (var job = 0; job < Variable("KINDLING_CHAOS_JOBS", Jobs.Length); job++)
        {
            var (run, salt) = (Jobs[job % Jobs.Length], random.Next(1, 1000));
            var expected = run(calm, salt);
            var victims = cluster.Processes(Executors).OrderBy(executor => executor.Id).ToArray();
            random.Shuffle(victims);
            var blows = victims[..random.Next(1, 3)].Select(
                victim => new Blow(victim, random.Next(1, 30), random.Next(4))).ToArray();
            var before = cluster.Removed.Count;
            cluster.OnTask = () => Array.ForEach(blows, blow => blow.CountDown());

            var cancellation = TestContext.Current.CancellationToken;
            var actual = await Task.Run(() => run(cluster.Sc, salt), cancellation)
                .WaitAsync(TimeSpan.FromMinutes(3), cancellation);
            Assert.True(expected.AsSpan().SequenceEqual(actual), $"Job {job} ({run.Method.Name}) gave a wrong answer.");
            cluster.TasksOf(() => { });
            cluster.OnTask = null;
            Assert.All(blows, blow => Assert.True(blow.HasFallen, "The job was too short for its blow."));
            await Task.WhenAll(blows.Select(blow => blow.Over));
            cluster.Until(() => cluster.Removed.Count >= before + blows.Count(blow => blow.IsFatal));
            TestContext.Current.TestOutputHelper!.WriteLine($"{job} {run.Method.Name}: {string.Join(", ", blows)}");
        }
    }

    private static int Variable(string name, int otherwise) =>
        Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text, provider: null) : otherwise;

    private static Rdd<long> Numbers(SparkContext sc, int salt) =>
        sc.Range(0, Count, 1, 8).Map(n => n * 7919 * salt % 100_003);

    private static long[] Sort(SparkContext sc, int salt) =>
        Numbers(sc, salt)
            .SortBy(n => n, numPartitions: 8)
            .ZipWithIndex()
            .Map(ranked => ranked.Item1 * ranked.Item2)
            .Collect();

    private static long[] Join(SparkContext sc, int salt) =>
        Numbers(sc, salt).Map(n => ($"k{n % 50_000}", n))
            .LeftOuterJoin(sc.Range(0, 30_000, 1, 6).Map(n => ($"k{n}", n * n)), 8)
            .Map(pair => pair.Value.Left + pair.Value.Right.GetValueOrDefault(-1))
            .Collect();

    // The first shuffle comes out differently each time, so only the set of rows is fixed.
    private static long[] Repartition(SparkContext sc, int salt) =>
    [
        .. Numbers(sc, salt)
        .Map(n => (salt % 2 == 0 ? Random.Shared.Next() : (int)n, n))
        .PartitionBy(new HashPartitioner<int>(6))
            .Values().Repartition(7).Repartition(8).Collect().Order(),
    ];

    private static long[] CachedLoop(SparkContext sc, int salt)
    {
        StorageLevel[] levels = [StorageLevel.MemoryOnly, StorageLevel.MemoryAndDiskSer, StorageLevel.MemoryAndDisk2];
        var level = levels[salt % levels.Length];
        var ranks = Numbers(sc, salt).Map(n => (n % 5000, n)).ReduceByKey((a, b) => a + b, 6).Persist(level);
        var totals = new List<long>();
        for (var round = 0; round < 3; round++)
        {
            var shift = sc.Broadcast(ranks.Values().Max() % 97);
            ranks = ranks.Map(pair => (((pair.Key * 3) + shift.Value) % 5000, pair.Value % 1000))
                .ReduceByKey((a, b) => a + b, 6)
                .Persist(level);
            totals.Add(ranks.Map(pair => pair.Key * pair.Value).Sum());
        }

        return [.. totals];
    }

    private static long[] Save(SparkContext sc, int salt)
    {
        using var folder = new TempFolder();
        var written = sc.LongAccumulator();
        Numbers(sc, salt).Distinct(8).Map(n =>
        {
            written.Add(1);
            return n;
        }).SaveAsTextFile(folder["out"]);
        return
        [
            written.Value, .. Directory.GetFiles(folder["out"]).Order().SelectMany(File.ReadLines).Select(long.Parse),
        ];
    }

    /// <summary>Kinds 0 and 1 kill, 2 freezes for good, and 3 freezes for a moment.</summary>
    private sealed class Blow(Process victim, int events, int kind)
    {
        private int _seen;

        public bool HasFallen => _seen >= events;

        public bool IsFatal => kind < 3;

        public Task Over { get; private set; } = Task.CompletedTask;

        public void CountDown()
        {
            if (++_seen != events)
                return;
            if (kind < 2)
                victim.Kill();
            else
                TestCluster.Freeze(victim.Id);
            if (!IsFatal)
                Over = Task.Delay(500).ContinueWith(_ => TestCluster.Thaw(victim.Id), TaskScheduler.Default);
        }

        public override string ToString() =>
            $"{(kind < 2 ? "killed" : IsFatal ? "frozen" : "paused")} after {events} events";
    }
}
