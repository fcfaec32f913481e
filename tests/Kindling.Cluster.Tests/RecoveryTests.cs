namespace Kindling.Cluster.Tests;

/// <summary>What the loss of an executor costs.</summary>
[Trait("Category", "Slow")]
public sealed class RecoveryTests(TestCluster cluster) : IClassFixture<TestCluster>
{
    private const int Count = 20_000;

    private readonly SparkContext _sc = cluster.Sc;

    [Fact]
    public void Only_the_lost_executors_partitions_are_computed_again_and_it_is_replaced()
    {
        var executors = cluster.Processes();
        var probe = new Probe();
        var sums = _sc.Range(0, Count, 1, 8)
            .MapPartitions(part => probe.Note($"{Environment.ProcessId}", part))
            .Map(n => ((int)(n % 10), n))
            .ReduceByKey((a, b) => a + b, 4);
        var expected = sums.Collect();
        var victim = executors.First(executor => probe.CountOf($"{executor.Id}") > 0);
        cluster.Kill(victim);

        Assert.Equal(expected, sums.Collect());
        Assert.Equal(8 + probe.CountOf($"{victim.Id}"), probe.Events.Length);
        Assert.Contains("killed", cluster.Removed.Last().Reason, StringComparison.Ordinal);
        Assert.DoesNotContain(victim.Id, cluster.Processes().Select(executor => executor.Id));
    }

    [Fact]
    public void An_output_lost_after_some_reducers_finished_neither_loses_nor_doubles_a_row()
    {
        cluster.Processes();
        var numbered = _sc.Range(0, Count, 1, 6).Repartition(5).Sample(false, 0.5, 7).Repartition(6).ZipWithIndex();
        var expected = numbered.Collect();

        Assert.Equal(expected, DyingInLastPartition(numbered).Collect());
        Assert.Equal(expected.Length, expected.DistinctBy(row => row.Item1).Count());
    }

    [Fact]
    public void If_a_lost_output_comes_out_differently_all_that_read_it_runs_again()
    {
        cluster.Processes();
        var scattered = _sc.Range(0, Count, 1, 6).Map(n => (Random.Shared.Next(), n))
            .PartitionBy(new HashPartitioner<int>(5)).Values().Cache().Repartition(6);

        Assert.Equal(
            Enumerable.Range(0, Count).Select(n => (long)n), DyingInLastPartition(scattered).Collect().Order());
        Assert.Contains(cluster.Said, said => said.Contains("came out differently", StringComparison.Ordinal));
    }

    [Fact]
    public void The_parts_of_a_random_split_stay_disjoint_and_complete_across_a_loss()
    {
        var executors = cluster.Processes();
        var parts = _sc.Range(0, Count, 1, 6)
            .Map(n => (n % 5000, n))
            .GroupByKey(4)
            .FlatMap(group => group.Value)
            .RandomSplit([1, 1], 3);
        var first = parts[0].Collect();
        cluster.Kill(executors[0]);

        Assert.Equal(Enumerable.Range(0, Count).Select(n => (long)n), first.Concat(parts[1].Collect()).Order());
    }

    [Fact]
    public void A_task_retried_after_its_executor_died_is_saved_and_counted_once()
    {
        cluster.Processes();
        using var folder = new TempFolder();
        var seen = _sc.LongAccumulator();
        var counted = _sc.Range(0, Count, 1, 4).Map(n =>
        {
            seen.Add(1);
            return n;
        });
        DyingInLastPartition(counted.Repartition(4)).SaveAsTextFile(folder["out"]);

        Assert.Equal(Count, seen.Value);
        Assert.Equal(["out"], Directory.GetFileSystemEntries(folder.Path).Select(Path.GetFileName));
        Assert.Equal(Enumerable.Range(0, Count), _sc.TextFile(folder["out"]).Map(int.Parse).Collect().Order());
    }

    [Fact]
    public void A_replicated_rdd_outlives_an_executor_with_nothing_computed_again()
    {
        var executors = cluster.Processes();
        var kept = _sc.Range(0, Count, 1, 4)
            .Map(n => (n % 100, $"{n}"))
            .GroupByKey(4)
            .Persist(StorageLevel.MemoryOnly2);
        var expected = kept.MapValues(group => string.Concat(group)).Collect();
        cluster.Until(() => _sc.Executors.Sum(executor => executor.Blocks.Count(block => block.RddId == kept.Id)) == 8);
        cluster.Kill(executors[1]);

        var tasks = cluster.TasksOf(
            () => Assert.Equal(expected, kept.MapValues(group => string.Concat(group)).Collect()));
        Assert.Equal(4, tasks.Length);
        Assert.All(tasks, task => Assert.Equal(0, task.TaskMetrics.ShuffleReadRecords));
    }

    [Fact]
    public void A_local_checkpoint_that_lost_a_partition_says_so()
    {
        var executors = cluster.Processes();
        var cut = _sc.Range(0, 100, 1, 8).Map(_ => Environment.ProcessId).LocalCheckpoint();
        cluster.Kill(executors.Single(executor => executor.Id == cut.First()));

        Assert.Contains(
            "Use Checkpoint", Assert.Throws<SparkException>(() => cut.Count()).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_task_that_kills_its_process_each_time_ends_the_job_with_the_cause_and_the_context_goes_on()
    {
        using var own = new TestCluster("local-cluster[1,1,64]", ("spark.task.maxFailures", "2"));
        var error = Assert.Throws<SparkException>(
            () => own.Sc.Range(0, 1).Foreach(_ => Environment.FailFast("Out of cheese.")));

        Assert.Contains("after 2 attempts", error.Message, StringComparison.Ordinal);
        Assert.Contains("Out of cheese.", error.Message, StringComparison.Ordinal);
        Assert.Equal(10, own.Sc.Range(0, 10).Count());
    }

    [Fact]
    public void A_frozen_executor_is_given_up_and_ended_and_nobody_waits_for_its_data()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs POSIX signals");
        using var own = new TestCluster("local-cluster[2,1,256]", ("spark.network.timeout", "10s"));
        var victim = own.Processes()[0];
        var sorted = own.Sc.Range(0, Count, 1, 6).SortBy(n => -n);
        var expected = sorted.Collect();
        TestCluster.Freeze(victim.Id);

        Assert.Equal(expected, sorted.Collect());
        Assert.True(victim.WaitForExit(TimeSpan.FromSeconds(60)));
        own.Until(() => own.Removed.Any(removed => removed.Reason.Contains("no probe", StringComparison.Ordinal)));
    }

    /// <summary>
    /// The same records. The first attempt at the last partition ends its executor, once the others are done.
    /// </summary>
    private static Rdd<T> DyingInLastPartition<T>(Rdd<T> rdd)
    {
        var (probe, last) = (new Probe(), rdd.NumPartitions - 1);
        return rdd.MapPartitionsWithIndex((index, part) =>
        {
            var records = part.ToArray();
            if (index < last || !probe.IsFirst("death"))
                return probe.Note("done", records);
            probe.WaitFor("done", last);
            return TestCluster.Die<T[]>();
        });
    }
}
