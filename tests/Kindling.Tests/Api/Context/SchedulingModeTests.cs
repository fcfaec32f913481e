namespace Kindling.Tests.Api.Context;

public class SchedulingModeTests
{
    [Theory]
    [InlineData("FIFO", null, null, "aaaaaa")]
    [InlineData("FAIR", null, null, "aabbcc")]
    [InlineData("fair", "batch", "quick", "aaaccc")]
    public async Task Waiting_jobs_share_the_threads_as_the_mode_says(
        string mode, string? sharedPool, string? ownPool, string expected)
    {
        using var sc = TestContexts.With(("spark.master", "local[6]"), ("spark.scheduler.mode", mode));
        var (blocker, probe, token) = (new Probe(), new Probe(), TestContext.Current.CancellationToken);
        List<Task> jobs = [blocker.StartHanging(sc, 6, token)];
        blocker.WaitFor("started", 6);
        foreach (var name in new[] { "a", "b", "c" })
        {
            sc.SetLocalProperty("spark.scheduler.pool", name == "c" ? ownPool : sharedPool);
            jobs.Add(sc.Range(0, 8, 1, 8).ForeachAsync(_ => probe.Note(name, probe).Hang(), token));
        }

        sc.CancelJob(0);
        probe.WaitFor("started", 6);

        Assert.Equal(expected, string.Concat(probe.Events.Where(name => name.Length == 1).Order()));
        Assert.Equal(mode == "FIFO" ? SchedulingMode.Fifo : SchedulingMode.Fair, sc.GetSchedulingMode());
        sc.CancelAllJobs();
        await Assert.ThrowsAsync<SparkException>(() => Task.WhenAll(jobs));
    }
}
