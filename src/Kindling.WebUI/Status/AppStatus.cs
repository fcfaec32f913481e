namespace Kindling.WebUI;

/// <summary>
/// All that is known about one application, built from its events alone, be they live or from a log. Any event may be
/// missing. Whoever feeds or reads it holds <see cref="Gate"/>.
/// </summary>
internal sealed class AppStatus : SparkListener
{
    private const int MostDeadExecutors = 100;

    private readonly TimeProvider? _clock;
    private readonly StatusLimits _limits;
    private readonly Queue<ExecutorRow> _deadExecutors = new();

    // A stage stands here once for each of its ended tasks that is kept, oldest first.
    private readonly Queue<StageRow> _keptTasks = new();
    private DateTimeOffset _lastEvent = DateTimeOffset.UnixEpoch;

    /// <summary>A running application has a clock. For one in a log, time stands at its last event.</summary>
    public AppStatus(StatusLimits limits, Redaction redaction, TimeProvider? clock = null)
    {
        _limits = limits;
        _clock = clock;
        Redaction = redaction;
        Work = new(limits);
        Advisor = new(limits.AdviceTime, Cache);
    }

    public Lock Gate { get; } = new();

    public Redaction Redaction { get; }

    public ApplicationStarted App { get; private set; } = new() { Time = DateTimeOffset.UnixEpoch };

    public long Started => App.Time.ToUnixTimeMilliseconds();

    public long? Ended { get; private set; }

    public bool IsLive => _clock is not null;

    public long Now => Ended ?? (_clock?.GetUtcNow() ?? _lastEvent).ToUnixTimeMilliseconds();

    public long DroppedEvents { get; private set; }

    /// <summary>What is wrong with the log that it was read from, if anything.</summary>
    public string? Damage { get; set; }

    public JobsAndStages Work { get; }

    public Dictionary<string, ExecutorRow> Executors { get; } = [];

    public CachedRdds Cache { get; } = new();

    public Advisor Advisor { get; }

    public int Cores => Executors.Values.Sum(executor => executor.Removed is null ? executor.Cores : 0);

    public void Apply(SparkListenerEvent happened)
    {
        if (happened.Time > _lastEvent)
            _lastEvent = happened.Time;
        Redaction.Clean(happened).Deliver(this);
    }

    public override void OnApplicationEnd(SparkListenerApplicationEnd applicationEnd) =>
        Ended = applicationEnd.Time.ToUnixTimeMilliseconds();

    public override void OnJobStart(SparkListenerJobStart jobStart) => Work.Start(jobStart);

    public override void OnJobEnd(SparkListenerJobEnd jobEnd) => Work.End(jobEnd);

    public override void OnStageSubmitted(SparkListenerStageSubmitted stageSubmitted)
    {
        var stage = Work.Start(stageSubmitted);
        stage.Cores = Cores;
        stage.ComputedRdds = Lineage.Computed(stage.Rdds, Cache.HasAll);
        foreach (var rdd in stage.Rdds)
        {
            if (stage.ComputedRdds.Contains(rdd.Id) || Cache.Find(rdd.Id) is not null)
                Cache.Note(rdd);
        }
    }

    public override void OnStageCompleted(SparkListenerStageCompleted stageCompleted)
    {
        var stage = Work.End(stageCompleted);
        stage.Cores = Math.Max(stage.Cores, Cores);
        Advisor.Review(stage);
        foreach (var id in stage is { State: StageState.Complete, IsWhole: true } ? stage.ComputedRdds : [])
            Cache.Find(id)?.WasComputed = true;
    }

    public override void OnTaskStart(SparkListenerTaskStart taskStart)
    {
        var task = taskStart.TaskInfo;
        if (Work.Stage(task.StageId, task.StageAttemptNumber) is not { } stage)
            return;
        if (!stage.Running.TryAdd(task.TaskId, task))
            return;
        stage.NoteLaunch(task);
        AddRunning(stage, task, 1);
    }

    public override void OnTaskEnd(SparkListenerTaskEnd taskEnd)
    {
        var (task, row) = (taskEnd.TaskInfo, new TaskRow(taskEnd));
        ExecutorOf(task).Tasks.Count(row);
        if (Work.Stage(task.StageId, task.StageAttemptNumber) is not { } stage)
            return;
        if (stage.Running.Remove(task.TaskId, out var started))
            AddRunning(stage, started, -1);
        stage.Tasks.Count(row);
        stage.On(task.ExecutorId).Count(row);
        var isNew = stage.Keep(taskEnd);
        foreach (var job in stage.Jobs)
        {
            if (!Shares(job, stage))
                continue;
            job.Tasks.Count(row);
            job.CompletedIndices += isNew ? 1 : 0;
        }

        _keptTasks.Enqueue(stage);
        if (_keptTasks.Count > _limits.Tasks)
            _keptTasks.Dequeue().ForgetOldestTask();
    }

    public override void OnExecutorAdded(SparkListenerExecutorAdded executorAdded)
    {
        // A log tells of an executor twice, with its cores and with its memory.
        var id = executorAdded.ExecutorId;
        if (!Executors.TryGetValue(id, out var executor) || executor.Removed is not null)
            Executors[id] = executor = new(id, executorAdded.Host, executorAdded.Time.ToUnixTimeMilliseconds());
        executor.Cores = Math.Max(executor.Cores, executorAdded.TotalCores);
        executor.MaxMemory = Math.Max(executor.MaxMemory, executorAdded.MaxMemory);
        executor.ReadLog ??= executorAdded.ReadLog;
    }

    public override void OnExecutorRemoved(SparkListenerExecutorRemoved executorRemoved)
    {
        if (Executors.GetValueOrDefault(executorRemoved.ExecutorId) is not { Removed: null } executor)
            return;
        executor.Removed = executorRemoved.Time.ToUnixTimeMilliseconds();
        executor.RemoveReason = executorRemoved.Reason;
        Cache.LoseExecutor(executor.Id);
        _deadExecutors.Enqueue(executor);
        if (_deadExecutors.Count > MostDeadExecutors && _deadExecutors.Dequeue() is var oldest
            && Executors.GetValueOrDefault(oldest.Id) == oldest)
        {
            Executors.Remove(oldest.Id);
        }
    }

    public override void OnBlockUpdated(SparkListenerBlockUpdated blockUpdated) => Cache.Update(blockUpdated);

    internal override void OnApplicationStart(ApplicationStarted started)
    {
        App = started;
        Cache.KnowsBlocks |= started.Engine == "Kindling";
    }

    internal override void OnUnpersist(RddUnpersisted unpersisted) => Cache.Remove(unpersisted.RddId);

    /// <summary>The ends of running tasks may be among those dropped, so none is taken to be running.</summary>
    internal override void OnEventsDropped(EventsDropped dropped)
    {
        DroppedEvents += dropped.Count;
        foreach (var stage in Work.Stages)
        {
            foreach (var task in stage.Running.Values)
                AddRunning(stage, task, -1);
            stage.Running.Clear();
        }
    }

    /// <summary>A job that ended before an attempt began, or skipped it, has no part in its tasks.</summary>
    private static bool Shares(JobRow job, StageRow stage) =>
        job.Stages[stage.Id].State is not (StageState.Pending or StageState.Skipped);

    private void AddRunning(StageRow stage, TaskInfo task, int change)
    {
        stage.Tasks.Running += change;
        ExecutorOf(task).Tasks.Running += change;
        foreach (var job in stage.Jobs)
        {
            if (Shares(job, stage))
                job.Tasks.Running = Math.Max(job.Tasks.Running + change, 0);
        }
    }

    private ExecutorRow ExecutorOf(TaskInfo task)
    {
        if (!Executors.TryGetValue(task.ExecutorId, out var executor))
            Executors[task.ExecutorId] = executor = new(task.ExecutorId, task.Host, task.LaunchTime);
        return executor;
    }
}
