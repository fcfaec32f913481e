namespace Kindling.Tests.Scheduling;

public class SchedulerTests
{
    [Fact]
    public void A_stage_starts_when_all_its_parents_are_complete()
    {
        var cluster = new ScriptedCluster();
        var source = cluster.MapStage("source", 1);
        var job = cluster.Submit(
            "join", 2, [cluster.MapStage("left", 1, source), cluster.MapStage("right", 2, source)]);

        Assert.Equal(["source:0"], cluster.RunningNames);
        cluster.Succeed("source:0");
        Assert.Equal(["left:0", "right:0", "right:1"], cluster.RunningNames);
        cluster.Succeed("right:1", "left:0");
        Assert.Equal(["right:0"], cluster.RunningNames);
        cluster.Succeed("right:0", "join:1", "join:0");

        Assert.True(job.Completion.IsCompletedSuccessfully);
        Assert.Equal(["join:0", "join:1"], job.Results);
    }

    [Fact]
    public void No_more_tasks_run_than_there_are_slots()
    {
        var cluster = new ScriptedCluster(slots: 2);
        cluster.Submit("count", 4);
        Assert.Equal(["count:0", "count:1"], cluster.RunningNames);
        cluster.Succeed("count:1");
        Assert.Equal(["count:0", "count:2"], cluster.RunningNames);
        cluster.Scheduler.AddExecutor("b", 1);
        Assert.Equal("b", cluster["count:3"].Info.ExecutorId);
    }

    [Fact]
    public void A_later_job_reuses_finished_map_outputs_until_the_shuffle_is_removed()
    {
        var cluster = new ScriptedCluster();
        var map = cluster.MapStage("map", 2);
        cluster.Submit("first", 1, [map]);
        cluster.SucceedAll();

        cluster.Submit("second", 1, [map]);
        Assert.Equal(["second:0"], cluster.RunningNames);
        cluster.SucceedAll();
        cluster.Scheduler.RemoveShuffle(map.ShuffleId!.Value);
        Assert.Equal(2, cluster.Discarded.Count);
    }

    [Fact]
    public void Jobs_share_a_running_stage_and_it_outlives_the_one_that_is_cancelled()
    {
        var cluster = new ScriptedCluster();
        var map = cluster.MapStage("map", 1);
        var (first, second) = (cluster.Submit("first", 1, [map]), cluster.Submit("second", 1, [map]));

        cluster.Scheduler.Cancel(job => job == first ? new SparkException("cancelled") : null);

        Assert.Empty(cluster.Killed);
        cluster.Succeed("map:0");
        Assert.Equal(["second:0"], cluster.RunningNames);
        cluster.SucceedAll();
        Assert.True(first.Completion.IsFaulted);
        Assert.True(second.Completion.IsCompletedSuccessfully);
    }

    [Fact]
    public void A_task_is_retried_up_to_the_limit_and_then_fails_its_job_and_stops_the_others()
    {
        var cluster = new ScriptedCluster(options: new() { MaxTaskFailures = 3 });
        var job = cluster.Submit("count", 2);
        var cause = new FormatException("bad");

        cluster.Fail("count:1", cause);
        cluster.Fail("count:1", cause);
        Assert.Equal(2, cluster["count:1"].Info.AttemptNumber);
        cluster.Fail("count:1", cause);

        var error = Assert.IsType<SparkException>(job.Completion.Exception!.InnerException);
        Assert.Equal("count failed in partition 1 after 3 attempts. FormatException: bad", error.Message);
        Assert.Same(cause, error.InnerException);
        Assert.Equal([cluster["count:0"]], cluster.Killed);
        Assert.False(job.Drained.IsCompleted);
        cluster.SucceedAll();
        Assert.True(job.Drained.IsCompleted);
    }

    [Fact]
    public void A_killed_map_task_that_finishes_anyway_is_discarded()
    {
        var cluster = new ScriptedCluster();
        var map = cluster.MapStage("map", 2);
        cluster.Submit("first", 1, [map]);
        cluster.Succeed("map:0");
        var zombie = cluster["map:1"];
        cluster.Scheduler.Cancel(_ => new SparkException("cancelled"));

        cluster.Submit("second", 1, [map]);
        cluster.Succeed(zombie);

        Assert.Equal(zombie.Info.TaskId, Assert.Single(cluster.Discarded).TaskId);
        Assert.Equal(["map:1"], cluster.RunningNames);
    }

    [Fact]
    public void A_lost_map_output_is_recomputed_alone_and_counted_once()
    {
        var counted = new List<object>();
        var cluster = new ScriptedCluster(options: new() { MergeAccumulators = updates => counted.Add(updates[0]) });
        var map = cluster.MapStage("map", 2);
        var job = cluster.Submit("reduce", 3, [map]);
        cluster.Succeed("map:0", "map:1", "reduce:0");

        cluster.FailFetch("reduce:1", map, 1);
        Assert.Equal(["map:1", "reduce:2"], cluster.RunningNames);
        var again = cluster["map:1"];
        cluster.Succeed(again);
        Assert.Equal(["reduce:1", "reduce:2"], cluster.RunningNames);
        Assert.Equal(again.Info.TaskId, cluster["reduce:1"].Inputs[0][1].TaskId);

        // This one still reads the old output. That loss is old news, and must not cost the new output.
        cluster.FailFetch("reduce:2", map, 1);
        Assert.Equal(["reduce:1", "reduce:2"], cluster.RunningNames);
        cluster.SucceedAll();
        Assert.Equal(["reduce:0", "reduce:1", "reduce:2"], job.Results);
        Assert.Equal(["map:0", "map:1", "reduce:0", "reduce:1", "reduce:2"], counted);
    }

    [Fact]
    public void An_output_that_is_lost_again_and_again_fails_the_job()
    {
        var cluster = new ScriptedCluster();
        var map = cluster.MapStage("map", 1);
        var job = cluster.Submit("reduce", 1, [map]);
        for (var attempt = 0; attempt < 4; attempt++)
        {
            cluster.Succeed("map:0");
            cluster.FailFetch("reduce:0", map, 0);
        }

        Assert.Contains(
            "after 4 attempts", job.Completion.Exception!.InnerException!.Message, StringComparison.Ordinal);
        Assert.Empty(cluster.Running);
    }

    [Fact]
    public void A_lost_executor_costs_only_its_own_outputs_and_tasks()
    {
        var cluster = new ScriptedCluster(slots: 1, new() { MaxTaskFailures = 2 });
        cluster.Scheduler.AddExecutor("b", 1);
        var job = cluster.Submit("reduce", 1, [cluster.MapStage("map", 4)]);
        cluster.Succeed("map:0", "map:1");

        cluster.Lose("b");
        cluster.SucceedAll();

        Assert.True(job.Completion.IsCompletedSuccessfully);
        var maps = cluster.Events.Of<SparkListenerTaskStart>().Where(start => start.TaskInfo.StageId == 0);
        Assert.Equal([0, 1, 1, 2, 3, 3], maps.Select(start => start.TaskInfo.PartitionId).Order());
    }

    [Fact]
    public void An_accumulator_that_cannot_be_merged_fails_only_its_own_job()
    {
        var cluster = new ScriptedCluster(
            options: new() { MergeAccumulators = updates => ArgumentOutOfRangeException.ThrowIfEqual((string)updates[0], "bad:0") });
        var (bad, good) = (cluster.Submit("bad", 1), cluster.Submit("good", 1));
        cluster.SucceedAll();
        Assert.IsType<ArgumentOutOfRangeException>(bad.Completion.Exception!.InnerException!.InnerException);
        Assert.True(good.Completion.IsCompletedSuccessfully);
    }

    [Fact]
    public void Results_beyond_the_limit_fail_the_job()
    {
        var cluster = new ScriptedCluster(options: new() { MaxResultBytes = 100 });
        var job = cluster.Submit("collect", 3);
        cluster.Succeed(cluster["collect:0"], resultSize: 60);
        cluster.Succeed(cluster["collect:1"], resultSize: 60);
        Assert.Contains("spark.driver.maxResultSize", job.Completion.Exception!.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(false, null, "old:2")]
    [InlineData(true, null, "new:0")]
    [InlineData(true, "shared", "old:2")]
    public void A_free_slot_goes_to_the_oldest_job_or_in_fair_mode_to_the_poorest_pool(
        bool fair, string? pool, string next)
    {
        var cluster = new ScriptedCluster(slots: 2, new() { Fair = fair });
        cluster.Submit("old", 4, pool: pool);
        cluster.Submit("new", 4, pool: pool);
        cluster.Succeed("old:0");
        Assert.Contains(next, cluster.RunningNames);
    }

    [Fact]
    public void Jobs_and_stages_without_partitions_end_at_once()
    {
        var cluster = new ScriptedCluster();
        Assert.True(cluster.Submit("none", 0).Completion.IsCompletedSuccessfully);
        cluster.Submit("reduce", 1, [cluster.MapStage("map", 0)]);
        Assert.Equal(["reduce:0"], cluster.RunningNames);
    }

    [Fact]
    public void Whatever_is_lost_and_whenever_every_job_ends_with_all_its_results()
    {
        for (var seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            var cluster = new ScriptedCluster(slots: 3, new() { MaxTaskFailures = 1000, MaxStageAttempts = 1000 });
            var stages = new List<Kindling.Scheduling.StagePlan>();
            Kindling.Scheduling.StagePlan[] Parents() => [.. stages.Where(_ => random.Next(3) == 0)];
            for (var i = 0; i < 6; i++)
                stages.Add(cluster.MapStage($"map{i}", random.Next(1, 4), Parents()));
            var jobs = Enumerable.Range(0, 3).Select(i => cluster.Submit($"job{i}", 3, Parents())).ToArray();
            for (var step = 0; cluster.Running.Count > 0; step++)
            {
                var task = cluster.Running[random.Next(cluster.Running.Count)];
                var lost = task.Inputs.Values.SelectMany(outputs => outputs).FirstOrDefault(cluster.Discarded.Contains);
                var fate = step < 60 ? random.Next(12) : -1;
                if (fate == 0)
                {
                    cluster.Lose(task.Info.ExecutorId);
                    cluster.Scheduler.AddExecutor($"e{step}", 3);
                }
                else if ((fate == 1 ? task.Inputs.Values.FirstOrDefault()?[0] : lost) is { } output)
                {
                    cluster.Running.Remove(task);
                    cluster.Scheduler.EndTask(
                        task.Info.TaskId, new() { Error = new Kindling.Storage.FetchFailedException(output, "") });
                }
                else
                {
                    cluster.Succeed(task);
                }
            }

            Assert.All(jobs, job => Assert.Equal([$"job{job.Id}:0", $"job{job.Id}:1", $"job{job.Id}:2"], job.Results));
        }
    }
}
