namespace Kindling.WebUI;

/// <summary>
/// Writes events, which have passed a <see cref="Redaction"/>, as JSON lines with Spark's names. The fields that Spark
/// lacks begin with "Kindling".
/// </summary>
internal sealed class EventWriter(Stream output) : SparkListener
{
    /// <summary>The version of the format. It rises only if an older reader would misread a log.</summary>
    public const int Format = 1;

    private readonly Json _json = new();
    private readonly Dictionary<string, string> _hosts = [];

    // The stages under way. One that has ended stays while its killed tasks run.
    private readonly Dictionary<(int Id, int Attempt), OpenStage> _stages = [];
    private readonly Dictionary<int, SparkListenerJobStart> _jobs = [];

    public void Flush()
    {
        _json.MoveTo(output);
        output.Flush();
    }

    public override void OnApplicationEnd(SparkListenerApplicationEnd applicationEnd) =>
        End(Begin("SparkListenerApplicationEnd").Put("Timestamp", Time(applicationEnd)));

    public override void OnJobStart(SparkListenerJobStart jobStart)
    {
        _jobs[jobStart.JobId] = jobStart;
        End(Begin("SparkListenerJobStart").Put("Job ID", jobStart.JobId).Put("Submission Time", Time(jobStart))
            .Array("Stage Infos", jobStart.StageInfos, stage => LogParts.Stage(_json.Open(), stage, []).Close())
            .Array("Stage IDs", jobStart.StageInfos.Select(stage => stage.StageId))
            .Object("Properties", jobStart.Properties));
    }

    public override void OnJobEnd(SparkListenerJobEnd jobEnd)
    {
        _jobs.Remove(jobEnd.JobId);
        Begin("SparkListenerJobEnd").Put("Job ID", jobEnd.JobId).Put("Completion Time", Time(jobEnd))
            .Open("Job Result").Put("Result", jobEnd.Error is null ? "JobSucceeded" : "JobFailed");
        if (jobEnd.Error is RecordedError error)
        {
            _json.Open("Exception").Put("Message", error.Message).EmptyArrays("Stack Trace")
                .Put("Kindling Class Name", error.ClassName).Put("Kindling Stack Trace", error.FullText).Close();
        }

        End(_json.Close());
    }

    public override void OnStageSubmitted(SparkListenerStageSubmitted stageSubmitted)
    {
        var stage = stageSubmitted.StageInfo;
        _stages[(stage.StageId, stage.AttemptNumber)] = new(Time(stageSubmitted), stage.Details.ShuffleId is not null);
        var job = _jobs.Values.FirstOrDefault(job => job.StageInfos.Any(own => own.StageId == stage.StageId));
        End(LogParts.Stage(Begin("SparkListenerStageSubmitted").Open("Stage Info"), stage, [])
            .Put("Submission Time", Time(stageSubmitted)).Close()
            .Object("Properties", job?.Properties ?? new Dictionary<string, string>()));
    }

    public override void OnStageCompleted(SparkListenerStageCompleted stageCompleted)
    {
        var key = (stageCompleted.StageInfo.StageId, stageCompleted.StageInfo.AttemptNumber);
        var open = _stages.GetValueOrDefault(key);
        open?.HasEnded = true;
        Begin("SparkListenerStageCompleted").Open("Stage Info");
        End(LogParts.Stage(_json, stageCompleted.StageInfo, open is null ? [] : open.Accumulators.Values)
            .Put("Submission Time", open?.Submitted).Put("Completion Time", Time(stageCompleted))
            .Put("Failure Reason", stageCompleted.FailureReason).Close());
        if (open is { Running: <= 0 })
            _stages.Remove(key);
    }

    public override void OnTaskStart(SparkListenerTaskStart taskStart)
    {
        var task = taskStart.TaskInfo;
        _stages.GetValueOrDefault((task.StageId, task.StageAttemptNumber))?.Running += 1;
        Begin("SparkListenerTaskStart").Put("Stage ID", task.StageId).Put("Stage Attempt ID", task.StageAttemptNumber);
        End(LogParts.Task(_json, task, null));
    }

    public override void OnTaskEnd(SparkListenerTaskEnd taskEnd)
    {
        var task = taskEnd.TaskInfo;
        var key = (task.StageId, task.StageAttemptNumber);
        var stage = _stages.GetValueOrDefault(key);
        foreach (var accumulable in taskEnd.Accumulables ?? [])
            stage?.Accumulators[accumulable.Id] = accumulable;
        if (stage is not null && --stage.Running <= 0 && stage.HasEnded)
            _stages.Remove(key);
        Begin("SparkListenerTaskEnd").Put("Stage ID", task.StageId).Put("Stage Attempt ID", task.StageAttemptNumber)
            .Put("Task Type", stage is { WritesShuffle: true } ? "ShuffleMapTask" : "ResultTask");
        LogParts.Reason(_json, taskEnd);
        LogParts.Task(_json, task, taskEnd);
        End(LogParts.Metrics(_json, taskEnd.TaskMetrics));
    }

    public override void OnExecutorAdded(SparkListenerExecutorAdded executorAdded)
    {
        var id = executorAdded.ExecutorId;
        _hosts[id] = executorAdded.Host;
        End(Begin("SparkListenerExecutorAdded").Put("Timestamp", Time(executorAdded)).Put("Executor ID", id)
            .Open("Executor Info").Put("Host", executorAdded.Host).Put("Total Cores", executorAdded.TotalCores)
            .EmptyObjects("Log Urls", "Attributes", "Resources").Zeros("Resource Profile Id").Close());
        End(BlockManager(Begin("SparkListenerBlockManagerAdded"), id)
            .Put("Maximum Memory", executorAdded.MaxMemory).Put("Timestamp", Time(executorAdded))
            .Put("Maximum Onheap Memory", executorAdded.MaxMemory).Zeros("Maximum Offheap Memory"));
    }

    public override void OnExecutorRemoved(SparkListenerExecutorRemoved executorRemoved)
    {
        _hosts.Remove(executorRemoved.ExecutorId);
        End(Begin("SparkListenerExecutorRemoved").Put("Timestamp", Time(executorRemoved))
            .Put("Executor ID", executorRemoved.ExecutorId).Put("Removed Reason", executorRemoved.Reason));
    }

    public override void OnBlockUpdated(SparkListenerBlockUpdated blockUpdated)
    {
        var isOnDisk = blockUpdated.DiskSize > 0;
        var isInMemory = blockUpdated.MemorySize > 0 || !isOnDisk;
        BlockManager(Begin("SparkListenerBlockUpdated").Open("Block Updated Info"), blockUpdated.ExecutorId)
            .Put("Block ID", $"rdd_{blockUpdated.RddId}_{blockUpdated.PartitionId}");
        End(LogParts.Level(_json, blockUpdated.IsCached ? new(isOnDisk, isInMemory, false, false, 1) : null)
            .Put("Memory Size", blockUpdated.MemorySize).Put("Disk Size", blockUpdated.DiskSize).Close());
    }

    internal override void OnApplicationStart(ApplicationStarted started)
    {
        End(Begin("SparkListenerLogStart").Put("Spark Version", started.Version).Put("Kindling Log Format", Format));
        Begin("SparkListenerEnvironmentUpdate");
        foreach (var table in Application.Tables)
            _json.Object(table, started.Environment.GetValueOrDefault(table) ?? []);
        End(_json);
        End(Begin("SparkListenerApplicationStart").Put("App Name", started.Name).Put("App ID", started.Id)
            .Put("Timestamp", Time(started)).Put("User", started.User));
    }

    internal override void OnUnpersist(RddUnpersisted unpersisted) =>
        End(Begin("SparkListenerUnpersistRDD").Put("RDD ID", unpersisted.RddId));

    internal override void OnEventsDropped(EventsDropped dropped)
    {
        foreach (var (key, _) in _stages.Where(stage => stage.Value.HasEnded).ToList())
            _stages.Remove(key);
        End(Begin("KindlingEventsDropped").Put("Count", dropped.Count));
    }

    private static long Time(SparkListenerEvent happened) => happened.Time.ToUnixTimeMilliseconds();

    private Json Begin(string name) => _json.Open().Put("Event", name);

    private Json BlockManager(Json json, string executorId) => json.Open("Block Manager ID")
        .Put("Executor ID", executorId).Put("Host", _hosts.GetValueOrDefault(executorId, "localhost")).Zeros("Port")
        .Close();

    private void End(Json line)
    {
        line.Close().NewLine();
        if (line.HasChunk)
            line.MoveTo(output);
    }

    private sealed class OpenStage(long submitted, bool writesShuffle)
    {
        public long Submitted => submitted;

        public bool WritesShuffle => writesShuffle;

        public Dictionary<long, Accumulable> Accumulators { get; } = [];

        public int Running { get; set; }

        public bool HasEnded { get; set; }
    }
}
