namespace Kindling.WebUI;

/// <summary>What a list of applications says about one.</summary>
internal sealed record AppSummary(ApplicationStarted App, long? Ended, long LastUpdated, long Now)
{
    public long Started => App.Time.ToUnixTimeMilliseconds();

    public long Duration => Math.Max((Ended ?? Now) - Started, 0);
}

/// <summary>Spark's routes under <c>/api/v1</c>, for a running application or for all in a folder of logs.</summary>
internal sealed class RestApi(Func<IEnumerable<AppSummary>> applications, Func<string, AppStatus?> find)
{
    /// <summary>The path is what follows <c>/api/v1</c>.</summary>
    public Reply Answer(Request request, string[] path)
    {
        if (request.IsPost)
            return Reply.Text(405, "The REST routes take only GET.");
        switch (path)
        {
            case ["version"]:
                var version = typeof(RestApi).Assembly.GetName().Version!.ToString(3);
                return Json.Reply(json => json.Open().Put("spark", version).Close());
            case ["applications"]:
                var chosen = ApplicationJson.Choose(applications(), request);
                return Json.Reply(json => json.Array(null, chosen, app => ApplicationJson.Write(json, app)));
            case ["applications", var id]:
                var summary = applications().FirstOrDefault(app => app.App.Id == id) ?? throw UnknownApp(id);
                return Json.Reply(json => ApplicationJson.Write(json, summary));
            case ["applications", var id, .. var rest]:
                var status = find(id) ?? throw UnknownApp(id);
                lock (status.Gate)
                    return Json.Reply(json => Write(json, status, request, rest)) with { Warning = Gaps(status) };
            default:
                throw UnknownRoute();
        }
    }

    /// <summary>The states that the parameter names, in any case, or all if it is missing.</summary>
    public static HashSet<string> States(Request request, string parameter, params string[] known)
    {
        var chosen = request.All(parameter).Select(state => state.ToUpperInvariant()).ToHashSet();
        return chosen.FirstOrDefault(state => !known.Contains(state)) is { } unknown
            ? throw RefusedException.BadValue(parameter, unknown, $"one of {string.Join(", ", known)}")
            : chosen.Count > 0 ? chosen : [.. known];
    }

    private static string? Gaps(AppStatus status) =>
        status.Damage is not null ? "The event log is damaged, so something may be missing."
        : status.DroppedEvents > 0 ? "Events came too fast to be recorded, so some counts are too low."
        : null;

    private static void Write(Json json, AppStatus status, Request request, string[] path)
    {
        switch (path)
        {
            case ["jobs"]:
                var states = States(request, "status", "RUNNING", "SUCCEEDED", "FAILED", "UNKNOWN");
                var jobs = status.Work.Jobs.Where(job => states.Contains(SparkWords.State(job.Status)));
                json.Array(null, jobs.OrderByDescending(job => job.Id), job => Write(json, job));
                break;
            case ["jobs", var id]:
                var wanted = status.Work.Job(Request.Number(id, "jobId"));
                Write(json, wanted ?? throw RefusedException.NotFound($"unknown job: {id}"));
                break;
            case ["stages", .. var rest]:
                new StageJson(json, status, request).Write(rest);
                break;
            case ["executors" or "allexecutors"]:
                var executors = status.Executors.Values.Where(one => one.Removed is null || path[0] == "allexecutors")
                    .OrderBy(one => ExecutorRow.OrderOf(one.Id));
                json.Array(null, executors, one => StorageJson.Write(json, status, one));
                break;
            case ["storage", "rdd"]:
                var cached = status.Cache.All.Where(rdd => rdd.Blocks.Count > 0);
                json.Array(null, cached, rdd => StorageJson.Write(json, status, rdd));
                break;
            case ["storage", "rdd", var id]:
                var found = status.Cache.Find(Request.Number(id, "rddId"));
                StorageJson.Write(json, status, found ?? throw RefusedException.NotFound($"unknown rdd: {id}"));
                break;
            case ["environment"]:
                ApplicationJson.WriteEnvironment(json, status);
                break;
            case ["advice"]:
                json.Array(null, status.Advisor.All(status.Work.ActiveStages, status.Now), one => Write(json, one));
                break;
            default:
                throw UnknownRoute();
        }
    }

    private static void Write(Json json, JobRow job) => json.Open()
        .Put("jobId", job.Id).Put("name", job.Name).Put("description", job.Description)
        .Date("submissionTime", job.Submitted).Date("completionTime", job.Completed)
        .Array("stageIds", job.StageIds).Put("jobGroup", job.Group).Array("jobTags", job.Tags)
        .Put("status", SparkWords.State(job.Status))
        .Put("numTasks", job.NumTasks)
        .Put("numActiveTasks", job.Tasks.Running)
        .Put("numCompletedTasks", job.Tasks.Succeeded)
        .Put("numSkippedTasks", job.SkippedTasks)
        .Put("numFailedTasks", job.Tasks.Failed)
        .Put("numKilledTasks", job.Tasks.Killed)
        .Put("numCompletedIndices", job.CompletedIndices)
        .Put("numActiveStages", job.StagesIn(StageState.Active))
        .Put("numCompletedStages", job.StagesIn(StageState.Complete))
        .Put("numSkippedStages", job.StagesIn(StageState.Skipped))
        .Put("numFailedStages", job.FailedStageAttempts)
        .Open("killedTasksSummary").Put("killed", job.Tasks.Killed > 0 ? job.Tasks.Killed : null).Close()
        .Close();

    private static void Write(Json json, Advice advice) => json.Open()
        .Put("kind", advice.Kind.ToString()).Put("title", advice.Title).Put("callSite", advice.CallSite)
        .Put("finding", advice.Finding).Put("fix", advice.Fix)
        .Put("stageId", advice.StageId).Put("attemptId", advice.Attempt).Put("numStages", advice.Stages)
        .Close();

    private static RefusedException UnknownApp(string id) => RefusedException.NotFound($"unknown app: {id}");

    private static RefusedException UnknownRoute() => RefusedException.NotFound(
        "There is no such route. Under /api/v1/applications/ID are jobs, stages, executors, allexecutors, "
        + "storage/rdd, environment and advice.");
}
