using Kindling.Events;

namespace Kindling;

/// <summary>How far a job has come.</summary>
public enum JobExecutionStatus
{
    /// <summary>It was submitted and has not ended.</summary>
    Running,

    /// <summary>It ended with its result.</summary>
    Succeeded,

    /// <summary>It failed or was cancelled.</summary>
    Failed,
}

/// <summary>A job, as it was when it was asked for.</summary>
public sealed class SparkJobInfo
{
    internal SparkJobInfo(Progress.JobState job)
    {
        JobId = job.Start.JobId;
        StageIds = [.. job.Start.StageInfos.Select(stage => stage.StageId)];
        Status = job.Status;
    }

    /// <summary>The number of the job.</summary>
    public int JobId { get; }

    /// <summary>The stages that it runs or reads, parents first.</summary>
    public IReadOnlyList<int> StageIds { get; }

    /// <summary>Whether it has ended, and how.</summary>
    public JobExecutionStatus Status { get; }
}

/// <summary>The latest attempt at a stage, as it was when it was asked for.</summary>
public sealed class SparkStageInfo
{
    private readonly StageInfo _stage;

    internal SparkStageInfo(StageInfo stage) => _stage = stage;

    /// <summary>The number of the stage.</summary>
    public int StageId => _stage.StageId;

    /// <summary>The number of the attempt, from 0.</summary>
    public int CurrentAttemptId => _stage.AttemptNumber;

    /// <summary>When the attempt began, or null if it has not.</summary>
    public DateTimeOffset? SubmissionTime { get; internal init; }

    /// <summary>The operator that ends the stage, and its call site.</summary>
    public string Name => _stage.Name;

    /// <summary>The number of tasks in the stage.</summary>
    public int NumTasks => _stage.NumTasks;

    /// <summary>The tasks that are running.</summary>
    public int NumActiveTasks { get; internal init; }

    /// <summary>The tasks that have succeeded in this attempt.</summary>
    public int NumCompletedTasks { get; internal init; }

    /// <summary>The attempts at tasks that failed or were stopped.</summary>
    public int NumFailedTasks { get; internal init; }
}

/// <summary>An executor, as it was when it was asked for.</summary>
public sealed class SparkExecutorInfo
{
    internal SparkExecutorInfo()
    {
    }

    /// <summary>Its id: <c>driver</c> in local mode.</summary>
    public string ExecutorId { get; internal init; } = "";

    /// <summary>The name of its machine.</summary>
    public string Host { get; internal init; } = "";

    /// <summary>The bytes of cached partitions in its memory.</summary>
    public long CacheSize { get; internal init; }

    /// <summary>The tasks that it is running.</summary>
    public int NumRunningTasks { get; internal init; }
}
