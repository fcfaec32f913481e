namespace Kindling.Tests.Events;

public class ListenerTests
{
    [Fact]
    public void Listeners_hear_jobs_stages_and_tasks_in_order_with_their_metrics()
    {
        var sc = TestContexts.Start(master: "local");
        var events = RecordedEvents.From(sc);
        var totals = sc.Range(0, 1000, 1, 4).Map(i => (i % 7, i)).ReduceByKey((a, b) => a + b);

        totals.Count();
        totals.Collect();
        sc.Stop();

        string[] stage =
        [
            "StageSubmitted",
            .. Enumerable.Repeat<string[]>(["TaskStart", "TaskEnd"], 4).SelectMany(pair => pair),
            "StageCompleted",
        ];
        Assert.Equal(
            ["JobStart", .. stage, .. stage, "JobEnd", "JobStart", .. stage, "JobEnd", "ApplicationEnd"],
            events.All.Select(happened => happened.GetType().Name["SparkListener".Length..]));
        Assert.Equal(28, events.Metrics.Sum(metrics => metrics.ShuffleWriteRecords));
        Assert.Equal(2 * 28 * 16, events.Metrics.Sum(metrics => metrics.ShuffleReadBytes));
        var stages = events.Of<SparkListenerJobStart>()[0].StageInfos;
        Assert.StartsWith("ReduceByKey at ListenerTests.cs:", stages[0].Name, StringComparison.Ordinal);
        Assert.Equal([stages[0].StageId], stages[1].ParentIds);
    }

    [Fact]
    public void A_listener_that_throws_is_logged_and_one_that_is_stuck_holds_up_no_job()
    {
        var log = new CapturedLog();
        using var release = new ManualResetEventSlim();
        var sc = new SparkContext(
            TestContexts.Conf().Set("spark.scheduler.listenerbus.eventqueue.capacity", "10"), log);
        sc.AddSparkListener(new Troubled(release));
        var events = RecordedEvents.From(sc);

        Assert.Equal(50, sc.Range(0, 50, 1, 50).Count());
        release.Set();
        sc.Stop();

        Assert.Null(Assert.Single(events.Of<SparkListenerJobEnd>()).Error);
        Assert.Collection(
            log.Warnings,
            warning => Assert.Contains("dropped", warning, StringComparison.Ordinal),
            warning => Assert.Contains("Troubled threw", warning, StringComparison.Ordinal));
    }

    private sealed class Troubled(ManualResetEventSlim release) : SparkListener
    {
        public override void OnJobStart(SparkListenerJobStart jobStart)
        {
            release.Wait();
            throw new InvalidOperationException();
        }
    }
}
