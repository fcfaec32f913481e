namespace Kindling.Tests.Execution;

public class TaskContextTests
{
    [Fact]
    public void A_task_knows_where_it_is_and_the_driver_has_no_task()
    {
        using var sc = TestContexts.Start();

        var seen = sc.RunJob(
            sc.Range(0, 3, 1, 3),
            (task, _) => (task == TaskContext.Get(), TaskContext.GetPartitionId(), task.NumPartitions, task.Cpus),
            [2]);

        Assert.Equal([(true, 2, 3, 1)], seen);
        Assert.Throws<InvalidOperationException>(TaskContext.Get);
        Assert.Equal(0, TaskContext.GetPartitionId());
    }

    [Fact]
    public void Completion_listeners_run_last_first_also_when_Take_stops_early()
    {
        using var sc = TestContexts.Start();
        var probe = new Probe();

        sc.Range(0, 100, 1, 1).MapPartitions(records =>
        {
            TaskContext.Get()
                .AddTaskCompletionListener(task => task.AddTaskCompletionListener(_ => probe.Note("late")))
                .AddTaskCompletionListener(task => probe.Note($"{task.IsCompleted} {task.IsFailed}"))
                .AddTaskFailureListener((_, _) => probe.Note("failed"));
            return records;
        }).First();

        Assert.Equal(["True False", "late"], probe.Events);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_first_error_of_a_task_or_its_listeners_fails_it_and_all_listeners_still_run(bool bodyFails)
    {
        var (log, probe) = (new CapturedLog(), new Probe());
        using var sc = TestContexts.Start(log: log);

        var error = Assert.Throws<SparkException>(() => sc.Range(0, 1, 1, 1).Foreach(_ =>
        {
            TaskContext.Get()
                .AddTaskCompletionListener(
                    task => task.AddTaskFailureListener((_, late) => probe.Note($"late {late.Message}")))
                .AddTaskCompletionListener(_ => throw new IOException("closing"))
                .AddTaskFailureListener((task, cause) => probe.Note($"{task.IsFailed} {cause.Message}"));
            if (bodyFails)
                throw new IOException("body");
        }));

        var first = bodyFails ? "body" : "closing";
        Assert.Equal(first, error.InnerException!.Message);
        Assert.Equal([$"True {first}", $"late {first}"], probe.Events);
        Assert.Equal(bodyFails ? 1 : 0, log.Warnings.Count);
    }
}
