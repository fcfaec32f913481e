using System.Runtime.CompilerServices;
using static Kindling.WebUI.Tests.Script;

namespace Kindling.WebUI.Tests;

public class AppStatusTests
{
    [Fact]
    public void Only_so_many_jobs_stages_and_tasks_are_kept_and_the_totals_count_all()
    {
        using var sc =
            Site.Start(
                ("spark.ui.retainedJobs", "3"), ("spark.ui.retainedStages", "4"), ("spark.ui.retainedTasks", "25"));
        for (var i = 0; i < 20; i++)
            sc.Range(0, 100, 1, 5).Repartition(40).Count();

        var site = Site.Of(sc);

        Assert.Equal([19, 18, 17], site.Rest("/jobs").AsArray().Select(job => (int)job!["jobId"]!));
        var stages = site.Rest("/stages?details=true").AsArray();
        Assert.Equal([40, 5, 40, 5], stages.Select(stage => (int)stage!["numCompleteTasks"]!));
        Assert.Equal(25, stages.Sum(stage => stage!["tasks"]!.AsObject().Count));
        Assert.Equal(900, (int)site.Rest("/executors")[0]!["completedTasks"]!);
        Assert.Contains("leaves out the oldest 15", site.Text("/stages/stage/?id=39"), StringComparison.Ordinal);
        Assert.Matches("Succeeded 20 .* No longer kept: 17 older jobs", site.Text("/jobs/"));
        Assert.NotEmpty(site.Crawl());
    }

    [Fact]
    public void A_UI_that_is_stuck_holds_up_no_job_and_says_that_it_missed_events()
    {
        using var sc = Site.Start(("spark.scheduler.listenerbus.eventqueue.capacity", "20"));
        var status = ((LiveUi)sc.Monitoring.LoadUi()!).Status;
        lock (status.Gate)
            Assert.Equal(500, sc.Range(0, 500, 1, 500).Count());

        var site = Site.Of(sc);

        Assert.Equal(
            ("SUCCEEDED", 0), ((string?)site.Rest("/jobs/0")["status"], (int)site.Rest("/jobs/0")["numActiveTasks"]!));
        Assert.Contains("came too fast to be recorded", site.Text("/jobs/"), StringComparison.Ordinal);
        Assert.Contains("came too fast to be recorded", site.RestWarning("/jobs/0"), StringComparison.Ordinal);
    }

    [Fact]
    public void A_secret_whose_variable_is_cleared_before_the_first_visit_stays_hidden()
    {
        Environment.SetEnvironmentVariable("CLEARED_PASSWORD", "opensesame");
        using var sc = Site.Start(("spark.ui.enabled", "true"));
        Environment.SetEnvironmentVariable("CLEARED_PASSWORD", null);
        sc.SetJobDescription("with opensesame");
        sc.Range(0, 4).Count();

        Assert.Equal("with *********(redacted)", (string?)Site.Of(sc).Rest("/jobs/0")["description"]);
    }

    [Fact]
    public void Events_that_wait_for_a_visitor_keep_no_RDD_alive()
    {
        using var sc = Site.Start();
        var rdd = RunJobs(sc);
        sc.Range(0, 4).Count();

        GC.Collect();

        Assert.False(rdd.IsAlive);
        Assert.Equal(3, Site.Of(sc).Rest("/jobs").AsArray().Count);

        [MethodImpl(MethodImplOptions.NoInlining)]
        static WeakReference RunJobs(SparkContext sc)
        {
            var cached = sc.Range(0, 10).Repartition(2).Cache();
            cached.Count();
            Assert.Throws<SparkException>(() => cached.Map(i => 1 / i).Count());
            return new(cached);
        }
    }

    [Fact]
    public void A_task_that_ends_on_another_executor_than_it_began_on_leaves_none_running()
    {
        var script = new Script();
        var stage = script.Stage("Count at A.cs:1", [Script.Rdd(0, "Range at A.cs:1", 1)]);
        script.StartJob(stage);
        script.Submit(stage);
        var task = script.Launch(stage, 0);

        script.End(new() { TaskId = task.TaskId, StageId = task.StageId, ExecutorId = "2" }, Script.Task(1));

        Assert.Equal([0, 0], script.Status.Executors.Values.Select(executor => executor.Tasks.Running));
    }

    [Fact]
    public void A_stage_that_finds_some_of_its_outputs_has_only_the_other_tasks()
    {
        var probe = new Probe();
        using var sc = Site.Start(("spark.master", "local"));
        var shuffled = sc.Range(0, 4, 1, 4).Map(i => i == 3 && probe.IsFirst("last") ? throw new IOException() : i)
            .Repartition(2);
        Assert.Throws<SparkException>(() => shuffled.Count());

        shuffled.Count();

        Assert.Contains("Tasks 3 of 3", Site.Of(sc).Text("/jobs/job/?id=1"), StringComparison.Ordinal);
        Assert.Equal(1, (int)Site.Of(sc).Rest("/stages/2/0")["numTasks"]!);
    }

    [Fact]
    public void A_stage_that_two_jobs_share_counts_for_both()
    {
        var app = new Script();
        var shared = app.Stage("Join at P.cs:1", [Rdd(0, "Range at P.cs:1", 2)]);
        app.StartJob(shared, app.Stage("Count at P.cs:2", [Rdd(1, "Join at P.cs:1", 1, 0)], [0]));
        app.Submit(shared);
        app.End(app.Launch(shared, 0), Task(1));
        var second = app.Launch(shared, 1);
        app.StartJob(shared, app.Stage("Sum at P.cs:3", [Rdd(1, "Join at P.cs:1", 1, 0)], [0]));
        app.End(second, Task(1));
        app.Complete(shared);

        Assert.All(app.Status.Work.Jobs, job =>
            Assert.Equal((2, 0, 1), (job.CompletedIndices, job.Tasks.Running, job.StagesIn(StageState.Complete))));
    }

    [Fact]
    public void A_skipped_stage_that_must_run_after_all_is_no_longer_skipped()
    {
        var app = new Script();
        var map = app.Stage("Join at P.cs:1", [Rdd(0, "Range at P.cs:1", 2)]);
        var result = app.Stage("Count at P.cs:2", [Rdd(1, "Join at P.cs:1", 1, 0)], [0]);
        var again =
            new StageInfo
            {
                StageId = 1,
                AttemptNumber = 1,
                Name = result.Name,
                NumTasks = 1,
                Details = result.Details
            };
        var job = app.Status.Work.Job(app.StartJob(map, result))!;
        app.Submit(result);
        Assert.Equal(2, job.SkippedTasks);

        app.End(app.Launch(result, 0), Task(1), new IOException("lost"));
        app.Complete(result, "lost");
        foreach (var stage in new[] { map, again })
        {
            app.Submit(stage);
            app.RunTasks(stage, Task(1));
            app.Complete(stage);
        }

        app.EndJob(job.Id);

        Assert.Equal((0, 2, 1), (job.SkippedTasks, job.StagesIn(StageState.Complete), job.FailedStageAttempts));
        Assert.Contains("Attempt 1 2", Site.Of(app.Status).Text("/stages/stage/?id=1"), StringComparison.Ordinal);
    }

    [Fact]
    public void A_lost_executor_takes_its_blocks_and_keeps_its_reason_and_its_log()
    {
        var app = new Script();
        app.Status.Apply(new SparkListenerExecutorAdded
        {
            ExecutorId = "2",
            TotalCores = 8,
            ReadLog = _ => System.Threading.Tasks.Task.FromResult("<last words> password=hush"),
        });
        foreach (var executor in new[] { "1", "2" })
            app.Status.Apply(
                new SparkListenerBlockUpdated { ExecutorId = executor, RddId = 7, IsCached = true, MemorySize = 10 });
        app.Status.Apply(new SparkListenerExecutorRemoved { ExecutorId = "2", Reason = "it ran out of memory" });

        var site = Site.Of(app.Status);

        Assert.Equal(10, (int)site.Rest("/storage/rdd/7")["memoryUsed"]!);
        Assert.Equal((1, 2), (site.Rest("/executors").AsArray().Count, site.Rest("/allexecutors").AsArray().Count));
        Assert.Contains("Removed it ran out of memory", site.Text("/executors/"), StringComparison.Ordinal);
        Assert.Contains("<last words> password=*****", site.Text("/executors/log/?id=2"), StringComparison.Ordinal);
    }

    [Fact]
    public void An_accumulator_is_shown_only_if_it_is_named_counts_a_retried_task_once_and_may_throw()
    {
        using var sc = Site.Start(("spark.task.maxFailures", "2"));
        var (named, unnamed, broken) = (sc.LongAccumulator("rows"), sc.LongAccumulator(), new Unreadable());
        sc.Register(broken, "broken");

        sc.Range(0, 10, 1, 2).Foreach(i =>
        {
            named.Add(1);
            unnamed.Add(1);
            broken.Add(1);
            if (i == 9 && TaskContext.Get().AttemptNumber == 0)
                throw new IOException();
        });

        Assert.Equal(
            ["rows = 10", "broken = (its Value threw NotSupportedException)"],
            Site.Of(sc).Rest("/stages/0/0")["accumulatorUpdates"]!.AsArray()
                .Select(one => $"{one!["name"]} = {one["value"]}"));
    }

    private sealed class Unreadable : AccumulatorV2<int, int>
    {
        private int _sum;

        public override int Value => throw new NotSupportedException();

        public override bool IsZero => _sum == 0;

        public override void Add(int v) => _sum += v;

        public override void Merge(AccumulatorV2<int, int> other) => _sum += ((Unreadable)other)._sum;

        public override Unreadable Copy() => new() { _sum = _sum };

        public override void Reset() => _sum = 0;
    }
}
