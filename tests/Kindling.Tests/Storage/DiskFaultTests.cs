namespace Kindling.Tests.Storage;

public class DiskFaultTests
{
    public static TheoryData<string> Faults => ["flip", "cut", "delete"];

    [Theory]
    [MemberData(nameof(Faults))]
    public void Damaged_map_outputs_are_recomputed_through_every_stage_and_counted_once(string fault)
    {
        using var scratch = new ScratchContext("64b");
        var seen = scratch.Context.LongAccumulator();
        var sums = scratch.Context.Range(0, 200, 1, 10)
            .Map(x => { seen.Add(1); return (x % 20, x); })
            .ReduceByKey((a, b) => a + b)
            .Map(pair => (pair.Key % 2, pair.Value))
            .ReduceByKey((a, b) => a + b, 2);
        Assert.Equal([(0, 9900), (1, 10_000)], sums.Collect());

        scratch.DamageAll(fault);

        Assert.Equal([(0, 9900), (1, 10_000)], sums.Collect());
        Assert.Equal(200, seen.Value);
    }

    [Fact]
    public void A_lost_output_below_operators_that_depend_on_order_loses_and_doubles_no_row()
    {
        using var scratch = new ScratchContext("4k", "local");
        var folder = scratch.Folder;
        var ordered = scratch.Context.Range(0, 1200, 1, 3).KeyBy(x => x % 600).ReduceByKey(Math.Max).Values();
        var rows = ordered.Sample(false, 0.9, 1).ZipWithIndex().Repartition(4);
        var expected = rows.Collect();

        // The first reducers have finished when all that the others need is lost.
        var sabotaged = rows.MapPartitionsWithIndex((index, records) =>
        {
            var read = records.ToList();
            if (index == 1)
                Array.ForEach(ScratchContext.FilesIn(folder), File.Delete);
            return read;
        });

        var events = RecordedEvents.From(scratch.Context);
        Assert.Equal(expected, sabotaged.Collect());
        scratch.Context.Stop();
        Assert.Contains(events.Of<SparkListenerStageCompleted>(), stage => stage.FailureReason is not null);
    }

    [Fact]
    public void A_task_fails_and_is_retried_even_if_its_function_swallows_the_loss()
    {
        using var scratch = new ScratchContext("64b");
        var shuffled = scratch.Context.Range(0, 100).KeyBy(x => x).PartitionBy(new HashPartitioner<long>(2));
        Assert.Equal(100, shuffled.Count());
        scratch.DamageAll("flip");

        var counts = shuffled.MapPartitions<(long, long), int>(records =>
        {
            try
            {
                return [records.Count()];
            }
            catch (IOException)
            {
                return [0];
            }
        });

        Assert.Equal([50, 50], counts.Collect());
    }

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_damaged_cached_block_is_recomputed(string fault)
    {
        using var scratch = new ScratchContext("1g");
        var cached = scratch.Context.Range(0, 1000, 1, 12).Persist(StorageLevel.DiskOnly);
        Assert.Equal(499_500, cached.Sum());
        scratch.DamageAll(fault);
        Assert.Equal(499_500, cached.Coalesce(1).Sum());
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(int.MaxValue, false)]
    public void A_damaged_spill_costs_a_retry_and_if_it_keeps_happening_the_error_names_the_file(
        int badAttempts, bool succeeds)
    {
        using var scratch = new ScratchContext("4k", "local");
        var folder = scratch.Folder;
        var sums = scratch.Context.Range(0, 600, 1, 1).KeyBy(x => x).GroupByKey().MapValues(values => values.Sum());
        Assert.Equal(600, sums.Count());
        var mapOutputs = scratch.Files;
        var sabotaged = sums.Values().MapPartitions(records => records.Select((sum, index) =>
        {
            var spills = index == 0 && TaskContext.Get().AttemptNumber < badAttempts
                ? ScratchContext.FilesIn(folder)
                : [];
            foreach (var spill in spills.Except(mapOutputs))
                ScratchContext.Damage(spill, "flip");
            return sum;
        }));

        if (succeeds)
            Assert.Equal(179_700, sabotaged.Sum());
        else
            Assert.Matches(
                @"spill-\d+' cannot be read.*checksum", Assert.Throws<SparkException>(() => sabotaged.Sum()).Message);
    }

    [Fact]
    public void A_full_disk_is_an_error_that_names_the_folder_and_the_context_goes_on()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "needs /dev/full, a device that is always out of space");
        using var scratch = new ScratchContext("64b", "local");
        var numbers = scratch.Context.Range(0, 10, 1, 1).KeyBy(x => x % 2);
        Assert.Equal(10, numbers.PartitionBy(new HashPartitioner<long>(2)).Count());
        var folder = Path.GetDirectoryName(Assert.Single(scratch.Files))!;
        File.CreateSymbolicLink(Path.Combine(folder, "spill-2"), "/dev/full");
        var groups = numbers.GroupByKey();

        var error = Assert.Throws<SparkException>(() => groups.Count());

        Assert.Contains($"'{folder}': No space left", error.Message, StringComparison.Ordinal);
        Assert.Contains("spark.local.dir", error.Message, StringComparison.Ordinal);
        Assert.Equal(2, groups.Count());
    }

    [Fact]
    public void A_failed_job_leaves_no_file_of_its_tasks()
    {
        using var scratch = new ScratchContext("4k", "local");
        var failing = scratch.Context.Range(0, 5000, 1, 1).Map(x => (x, 1 / (4999 - x))).GroupByKey();
        Assert.Throws<SparkException>(() => failing.Count());
        Assert.Empty(scratch.Files);
        Assert.Equal(0, scratch.Context.Executor.Budget.Used);
    }

    [Fact]
    public void The_folder_of_a_killed_run_goes_at_the_next_start_and_that_of_a_live_one_stays()
    {
        using var live = new ScratchContext("64b");
        var shuffled = live.Context.Range(0, 10).KeyBy(x => x).PartitionBy(new HashPartitioner<long>(2));
        Assert.Equal(10, shuffled.Count());
        var files = live.Files;
        var dead = Directory.CreateDirectory(Path.Combine(live.Folder, "kindling-scratch-dead")).FullName;
        File.WriteAllText(Path.Combine(dead, "spill-1"), "left behind");
        File.WriteAllText(dead + ".lock", "");

        TestContexts.With(("spark.local.dir", live.Folder)).Stop();

        Assert.Equal(files, live.Files);
        GC.KeepAlive(shuffled);
    }
}
