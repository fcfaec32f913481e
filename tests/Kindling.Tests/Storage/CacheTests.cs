namespace Kindling.Tests.Storage;

public class CacheTests
{
    public static TheoryData<string> Levels =>
        [
            .. typeof(StorageLevel)
            .GetProperties()
            .Where(level => level.GetMethod!.IsStatic && level.Name != "None")
            .Select(level => level.Name),
        ];

    [Theory]
    [MemberData(nameof(Levels))]
    public void A_persisted_rdd_is_computed_once_where_its_level_says_until_it_is_unpersisted(string name)
    {
        using var scratch = new ScratchContext("64m");
        var level = LevelOf(name);
        var (rdd, computed) = Counted(scratch.Context, 1000, level);

        Assert.Equal(Text(0), rdd.First());
        Assert.Equal(Enumerable.Range(0, 1000).Select(x => Text(x)), rdd.Collect());
        Assert.Equal(1000, rdd.Filter(text => text.Length > 0).Count());

        Assert.Equal((name, 1000), (rdd.StorageLevel.ToString(), computed.Value));
        Assert.All(
            scratch.Context.Executor.Cache.Statuses(),
            block => Assert.Equal((level.UseMemory, !level.UseMemory), (block.MemoryBytes > 0, block.DiskBytes > 0)));
        Assert.Equal(1000, rdd.Unpersist().Count());
        Assert.Equal((2000, 0), (computed.Value, scratch.Context.Executor.Budget.Used));
        Assert.Empty(scratch.Files);
    }

    [Theory]
    [InlineData("MemoryOnly")]
    [InlineData("MemoryOnlySer")]
    [InlineData("MemoryAndDisk")]
    [InlineData("MemoryAndDiskSer")]
    [InlineData("OffHeap")]
    public void What_does_not_fit_goes_to_disk_or_is_computed_again(string name)
    {
        using var scratch = new ScratchContext("1m", "local");
        var level = LevelOf(name);
        var (rdd, computed) = Counted(scratch.Context, 20_000, level);
        for (var round = 0; round < 2; round++)
            Assert.Equal(Enumerable.Range(0, 20_000).Select(x => Text(x)), rdd.Collect());

        Assert.InRange(scratch.Context.Executor.Budget.Used, 1, 1 << 20);
        Assert.InRange(computed.Value, level.UseDisk ? 20_000 : 20_001, level.UseDisk ? 20_000 : 39_999);
        Assert.Equal(level.UseDisk, scratch.Files.Length > 0);
        Assert.Equal(level.UseDisk ? 0 : 1, scratch.Log.Warnings.Count);
    }

    [Theory]
    [InlineData("MemoryOnly", 2)]
    [InlineData("MemoryAndDisk", 1)]
    public void The_least_recently_used_blocks_are_evicted(string name, int timesComputed)
    {
        using var scratch = new ScratchContext("1m", "local");
        var (first, second, third) = (Next(), Next(), Next());
        (Rdd<string> Rdd, LongAccumulator Computed) Next() =>
            Counted(scratch.Context, 1400, LevelOf(name), partitions: 1);

        foreach (var used in new[] { first, second, first, third, first, second })
            Assert.Equal(1400, used.Rdd.Count());

        Assert.Equal((1400, 1400 * timesComputed), (first.Computed.Value, second.Computed.Value));
    }

    [Fact]
    public void A_shuffle_evicts_the_cache_and_both_stay_right()
    {
        using var scratch = new ScratchContext("1m");
        var (rdd, _) = Counted(scratch.Context, 3000, StorageLevel.MemoryOnly);
        Assert.Equal(3000, rdd.Count());
        var cached = scratch.Context.Executor.Cache.Statuses().Length;

        Assert.Equal(100_000, scratch.Context.Range(0, 100_000).Distinct().Count());

        Assert.InRange(scratch.Context.Executor.Cache.Statuses().Length, 1, cached - 1);
        Assert.Equal(3000, rdd.Distinct().Count());
    }

    [Fact]
    public void The_level_of_a_persisted_rdd_cannot_change()
    {
        using var sc = TestContexts.Start();
        var rdd = sc.Range(0, 1).Cache().Cache();
        Assert.Contains(
            "Unpersist",
            Assert.Throws<InvalidOperationException>(() => rdd.Persist(StorageLevel.DiskOnly)).Message,
            StringComparison.Ordinal);
        Assert.Same(rdd, Assert.Single(sc.GetPersistentRdds()).Value);
    }

    private static StorageLevel LevelOf(string name) =>
        (StorageLevel)typeof(StorageLevel).GetProperty(name)!.GetValue(null)!;

    private static string Text(long x) => $"{x}".PadRight(100, '.');

    private static (Rdd<string> Rdd, LongAccumulator Computed) Counted(
        SparkContext sc, int count, StorageLevel level, int partitions = 20)
    {
        var computed = sc.LongAccumulator();
        return (sc.Range(0, count, 1, partitions).Map(x => { computed.Add(1); return Text(x); }).Persist(level), computed);
    }
}
