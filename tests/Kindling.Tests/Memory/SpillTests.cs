using Kindling.Memory;

namespace Kindling.Tests.Memory;

public class SpillTests
{
    private const int Budget = 2 << 20;

    [Theory]
    [InlineData("sort")]
    [InlineData("group")]
    [InlineData("join")]
    [InlineData("reduce")]
    [InlineData("combine into lists")]
    public void Work_on_many_times_the_budget_with_one_key_holding_most_rows_stays_within_it(string work)
    {
        const long Rows = 600_000;
        using var scratch = new ScratchContext("2m", "local");
        var sc = scratch.Context;
        var events = RecordedEvents.From(sc);
        var pairs = sc.Range(0, Rows, 1, 2).Map(x => (x % 10 == 0 ? x : 0, x));

        var sum = work switch
        {
            "sort" => pairs.SortByKey().Values().Sum(),
            "group" => pairs.GroupByKey().Map(group => group.Value.Sum()).Sum(),
            "join" => sc.Range(0, Rows).KeyBy(x => x).Join(pairs).Map(row => row.Value.Right).Sum(),
            "reduce" =>
                pairs.Map(pair => ($"key {pair.Item2 / 2}", pair.Item2)).ReduceByKey((a, b) => a + b).Values().Sum(),
            _ =>
                pairs.Map(pair => (pair.Item2 % 500, pair.Item2))
                    .AggregateByKey(new List<long>(), Add, (a, b) => [.. a, .. b])
                    .Map(list => list.Value.Sum())
                    .Sum(),
        };

        Assert.Equal(Rows * (Rows - 1) / 2, sum);
        sc.Stop();
        Assert.InRange(events.Metrics.Max(metrics => metrics.PeakExecutionMemory), Budget / 8, Budget * 1.1);
        Assert.Contains(events.Metrics, metrics => metrics.DiskBytesSpilled > 0);
    }

    [Fact]
    public void A_group_larger_than_memory_is_streamed_and_can_still_be_cached_and_collected()
    {
        using var scratch = new ScratchContext("256k");
        var groups = scratch.Context.Range(0, 100_000)
            .Map(x => (x == 0 ? "small" : "huge", $"{x}"))
            .GroupByKey(1)
            .Cache();
        var expected = Enumerable.Range(1, 99_999).Select(x => $"{x}");

        Assert.Equal(
            [("huge", false), ("small", true)], groups.MapValues(values => values is string[]).Collect().Order());
        Assert.Equal(
            [(99_999, "1", "99999")],
            groups.MapValues(values => (values.Count, values.First(), values.Last())).Lookup("huge"));
        var collected = groups.CollectAsMap()["huge"];
        scratch.Context.Stop();
        Assert.Equal(expected, collected);
    }

    [Fact]
    public void The_order_and_the_rounding_of_results_do_not_depend_on_what_else_holds_memory()
    {
        static (long, double)[] Run(bool crowded)
        {
            using var scratch = new ScratchContext("256k");
            using var crowd = new Reservation(scratch.Context.Executor.Budget, MemoryUse.Buffer);
            crowd.Grow(crowded ? 190_000 : 0);
            var sums = scratch.Context.Range(0, 20_000, 1, 3)
                .Map(x => (x * 7919 % 3000, 1.0 / (x + 1)))
                .ReduceByKey((a, b) => a + b);
            var grouped = sums.Map(pair => (pair.Key / 2, pair.Value)).GroupByKey().MapValues(values => values.Sum());
            return grouped.Join(sums.Map(pair => pair)).MapValues(pair => pair.Left * pair.Right).Collect();
        }

        Assert.Equal(Run(crowded: false), Run(crowded: true));
    }

    [Fact]
    public void Combining_is_given_up_while_it_does_not_reduce_and_the_answer_stays()
    {
        using var sc = TestContexts.With(("spark.executor.memory", "4m"));
        var lists = sc.Range(0, 100_000, 1, 1)
            .KeyBy(x => x < 60_000 ? x : 0)
            .CombineByKey(x => (First: x, Last: x), (run, x) => (run.First, x), (a, b) => (a.First, b.Last));
        Assert.Equal(60_000, lists.Count());
        Assert.Equal([(0, 99_999)], lists.Lookup(0));
    }

    [Fact]
    public void A_partition_over_two_gigabytes_is_shuffled_and_cached_and_compressed_on_disk()
    {
        using var scratch = new ScratchContext("64m");
        var huge = scratch.Context.Range(0, 36_000, 1, 1)
            .Map(x => (x, new byte[60_000]))
            .PartitionBy(new HashPartitioner<long>(1))
            .Persist(StorageLevel.DiskOnly);
        Assert.Equal(36_000L * 60_000, huge.Map(pair => pair.Value.LongLength).Sum());
        Assert.InRange(scratch.Files.Sum(file => new FileInfo(file).Length), 1, 100_000_000);
    }

    [Fact]
    public void Records_larger_than_the_whole_budget_pass_through()
    {
        using var scratch = new ScratchContext("1m");
        var pairs = scratch.Context.Range(0, 4).Map(x => (3 - x, new string((char)('a' + x), 3_000_000)));
        Assert.Equal(
            "dcba", string.Concat(pairs.ReduceByKey((a, _) => a).SortByKey().Map(pair => pair.Value[^1]).Collect()));
    }

    [Fact]
    public void A_reader_that_is_dropped_half_way_leaves_nothing_reserved_after_its_task()
    {
        using var scratch = new ScratchContext("64k");
        var groups = scratch.Context.Range(0, 5000).KeyBy(x => x).GroupByKey(1);
        Assert.Equal(
            [true],
            groups.MapPartitions<(long, IReadOnlyCollection<long>), bool>(
                records => [records.GetEnumerator().MoveNext()]).Collect());
        Assert.Equal(0, scratch.Context.Executor.Budget.UsedFor(MemoryUse.Table));
    }

    private static List<long> Add(List<long> list, long value)
    {
        list.Add(value);
        return list;
    }
}
