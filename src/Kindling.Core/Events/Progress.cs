namespace Kindling.Events;

/// <summary>
/// The state of all running jobs and stages, and of the last that ended. It hears events in the scheduler's loop, so
/// it is up to date when an action returns. Readers lock it.
/// </summary>
internal sealed class Progress(int retainedJobs, int retainedStages) : SparkListener
{
    private readonly Queue<JobState> _endedJobs = new();
    private readonly Queue<StageState> _endedStages = new();

    public Dictionary<int, JobState> Jobs { get; } = [];

    /// <summary>The latest attempt at each stage that was started.</summary>
    public Dictionary<int, StageState> Stages { get; } = [];

    public int RunningTasks { get; private set; }

    public override void OnJobStart(SparkListenerJobStart jobStart)
    {
        lock (this)
            Jobs[jobStart.JobId] = new(jobStart);
    }

    public override void OnJobEnd(SparkListenerJobEnd jobEnd)
    {
        lock (this)
        {
            var job = Jobs[jobEnd.JobId];
            job.Status = jobEnd.Error is null ? JobExecutionStatus.Succeeded : JobExecutionStatus.Failed;
            _endedJobs.Enqueue(job);
            if (_endedJobs.Count > retainedJobs)
                Jobs.Remove(_endedJobs.Dequeue().Start.JobId);
        }
    }

    public override void OnStageSubmitted(SparkListenerStageSubmitted stageSubmitted)
    {
        lock (this)
            Stages[stageSubmitted.StageInfo.StageId] = new(stageSubmitted.StageInfo, stageSubmitted.Time);
    }

    public override void OnStageCompleted(SparkListenerStageCompleted stageCompleted)
    {
        lock (this)
        {
            var stage = Stages[stageCompleted.StageInfo.StageId];
            stage.HasEnded = true;
            _endedStages.Enqueue(stage);
            if (_endedStages.Count <= retainedStages)
                return;
            var oldest = _endedStages.Dequeue();
            if (Stages.GetValueOrDefault(oldest.Info.StageId) == oldest)
                Stages.Remove(oldest.Info.StageId);
        }
    }

    public override void OnTaskStart(SparkListenerTaskStart taskStart)
    {
        lock (this)
        {
            RunningTasks++;
            if (StageOf(taskStart.TaskInfo) is { } stage)
                stage.Active++;
        }
    }

    public override void OnTaskEnd(SparkListenerTaskEnd taskEnd)
    {
        lock (this)
        {
            RunningTasks--;
            if (StageOf(taskEnd.TaskInfo) is not { } stage)
                return;
            stage.Active--;
            if (taskEnd.Error is null)
                stage.Completed++;
            else
                stage.Failed++;
        }
    }

    private StageState? StageOf(TaskInfo task) =>
        Stages.TryGetValue(task.StageId, out var stage) && stage.Info.AttemptNumber == task.StageAttemptNumber
            ? stage
            : null;

    internal sealed class JobState(SparkListenerJobStart start)
    {
        public readonly SparkListenerJobStart Start = start;
        public JobExecutionStatus Status;
    }

    internal sealed class StageState(StageInfo info, DateTimeOffset submitted)
    {
        public readonly StageInfo Info = info;
        public readonly DateTimeOffset Submitted = submitted;
        public bool HasEnded;
        public int Active;
        public int Completed;
        public int Failed;
    }
}
