namespace Kindling.Tests.Api.Context;

public class StatusTrackerTests
{
    [Fact]
    public async Task It_shows_a_running_job_with_its_running_and_waiting_stages()
    {
        using var sc = TestContexts.Start(master: "local");
        var (probe, status) = (new Probe(), sc.StatusTracker);
        var job = sc.Range(0, 3, 1, 3)
            .Map(x =>
            {
                if (x == 1)
                    probe.Hang();
                return (x, x);
            })
            .GroupByKey(5)
            .CountAsync(TestContext.Current.CancellationToken);
        probe.WaitFor("started");

        var (map, reduce) = (status.GetStageInfo(0)!, status.GetStageInfo(1)!);
        Assert.Equal([0], status.GetActiveJobIds());
        Assert.Equal([0], status.GetActiveStageIds());
        Assert.Equal([0, 1], status.GetJobInfo(0)!.StageIds);
        Assert.Equal((3, 1, 1, 0), (map.NumTasks, map.NumActiveTasks, map.NumCompletedTasks, map.NumFailedTasks));
        Assert.Equal((5, null), (reduce.NumTasks, reduce.SubmissionTime));
        Assert.StartsWith("GroupByKey at", map.Name);
        Assert.Equal(1, Assert.Single(status.GetExecutorInfos()).NumRunningTasks);

        sc.CancelAllJobs();
        await Assert.ThrowsAsync<SparkException>(() => job);
        Assert.Equal(JobExecutionStatus.Failed, status.GetJobInfo(0)!.Status);
        Assert.Empty(status.GetActiveStageIds());
    }

    [Fact]
    public void It_is_up_to_date_when_an_action_returns()
    {
        using var sc = TestContexts.Start(master: "local[2,2]");
        sc.Range(0, 1).Count();
        sc.SetJobGroup("g", null);
        sc.AddJobTag("t");

        sc.Range(0, 2).Map(x => x / TaskContext.Get().AttemptNumber).Count();

        var status = sc.StatusTracker;
        Assert.Equal(
            [[0], [1], [1]],
            new[] { status.GetJobIdsForGroup(null), status.GetJobIdsForGroup("g"), status.GetJobIdsForTag("t") });
        Assert.Equal(JobExecutionStatus.Succeeded, status.GetJobInfo(1)!.Status);
        Assert.Equal((2, 2), (status.GetStageInfo(1)!.NumCompletedTasks, status.GetStageInfo(1)!.NumFailedTasks));
        Assert.Null(status.GetJobInfo(2));
    }

    [Fact]
    public async Task It_forgets_the_oldest_that_have_ended_but_none_that_run()
    {
        using var sc = TestContexts.With(("spark.ui.retainedJobs", "2"), ("spark.ui.retainedStages", "1"));
        var running = new Probe().StartHanging(sc, 1, TestContext.Current.CancellationToken);
        for (var i = 0; i < 5; i++)
            sc.Range(0, 1).Count();

        Assert.Equal([0, 4, 5], sc.StatusTracker.GetJobIdsForGroup(null));
        Assert.Equal([0, 5], Enumerable.Range(0, 6).Where(id => sc.StatusTracker.GetStageInfo(id) is not null));
        sc.CancelAllJobs();
        await Assert.ThrowsAsync<SparkException>(() => running);
    }
}
