using System.Globalization;

namespace Kindling.WebUI;

/// <summary>Writes the objects within the lines of an event log. <see cref="EventParser"/> reads them.</summary>
internal static class LogParts
{
    /// <summary>The fields of a stage, into an object that is open.</summary>
    public static Json Stage(Json json, StageInfo stage, IEnumerable<Accumulable> accumulators) => json
        .Put("Stage ID", stage.StageId).Put("Stage Attempt ID", stage.AttemptNumber)
        .Put("Stage Name", stage.Name).Put("Number of Tasks", stage.NumTasks)
        .Array("RDD Info", stage.Details.Rdds, rdd => Rdd(json, rdd))
        .Array("Parent IDs", stage.ParentIds).Put("Details", "")
        .Array("Accumulables", accumulators, one => Accumulable(json, one, withUpdate: false))
        .Zeros("Resource Profile Id", "Shuffle Push Mergers Count").Put("Shuffle Push Enabled", false)
        .Put("Kindling Shuffle ID", stage.Details.ShuffleId)
        .Put("Kindling Closure Size", stage.Details.ClosureBytes)
        .Put("Kindling Omitted RDDs", stage.Details.OmittedRdds > 0 ? stage.Details.OmittedRdds : null)
        .Put("Kindling Debug Assembly", stage.Details.DebugAssembly);

    public static Json Task(Json json, TaskInfo task, SparkListenerTaskEnd? end) => json.Open("Task Info")
        .Put("Task ID", task.TaskId).Put("Index", task.Index).Put("Attempt", task.AttemptNumber)
        .Put("Partition ID", task.PartitionId).Put("Launch Time", task.LaunchTime)
        .Put("Executor ID", task.ExecutorId).Put("Host", task.Host)
        .Put("Locality", SparkWords.Of(task.TaskLocality)).Put("Speculative", task.Speculative)
        .Zeros("Getting Result Time").Put("Finish Time", end?.Time.ToUnixTimeMilliseconds() ?? 0)
        .Put("Failed", end is { Error: not null, WasKilled: false }).Put("Killed", end is { WasKilled: true })
        .Array("Accumulables", end?.Accumulables ?? [], one => Accumulable(json, one, withUpdate: true))
        .Close();

    public static Json Reason(Json json, SparkListenerTaskEnd end)
    {
        json.Open("Task End Reason");
        if (end.Error is not RecordedError error)
            return json.Put("Reason", "Success").Close();
        if (end.WasKilled)
        {
            json.Put("Reason", "TaskKilled").Put("Kill Reason", error.Message);
        }
        else
        {
            json.Put("Reason", "ExceptionFailure").Put("Class Name", error.ClassName).Put("Description", error.Message)
                .EmptyArrays("Stack Trace").Put("Full Stack Trace", error.FullText)
                .Put("Kindling Call Site", end.FailedAt);
        }

        return json.EmptyArrays("Accumulator Updates").Close();
    }

    public static Json Metrics(Json json, TaskMetrics metrics)
    {
        json.Open("Task Metrics");
        foreach (var group in MetricGroup.All)
        {
            if (group.InLog is not null)
                json.Open(group.InLog);
            foreach (var metric in group.Metrics)
                json.Put(metric.InLog, metric.Get(metrics));
            if (group.InLog is not null)
                json.Close();
        }

        // Many tasks take less than the millisecond that Spark counts in.
        return json.EmptyArrays("Updated Blocks")
            .Put("Kindling Run Nanoseconds", metrics.ExecutorRunTime.Ticks * TimeSpan.NanosecondsPerTick)
            .Close();
    }

    public static Json Level(Json json, CacheLevel? level) => json.Open("Storage Level")
        .Put("Use Disk", level is { Disk: true }).Put("Use Memory", level is { Memory: true })
        .Put("Use Off Heap", level is { OffHeap: true }).Put("Deserialized", level is { Deserialized: true })
        .Put("Replication", level?.Replication ?? 1)
        .Close();

    private static void Rdd(Json json, RddNode rdd)
    {
        var name = Words.Operator(rdd.CallSite);
        var scope = new Json().Open().Put("id", rdd.Id.ToString(CultureInfo.InvariantCulture)).Put("name", name);
        json.Open().Put("RDD ID", rdd.Id).Put("Name", rdd.Name ?? name)
            .Put("Scope", scope.Close().ToString()).Put("Callsite", rdd.CallSite).Array("Parent IDs", rdd.ParentIds);
        Level(json, rdd.Level).Put("Barrier", false).Put("DeterministicLevel", "DETERMINATE")
            .Put("Number of Partitions", rdd.NumPartitions)
            .Zeros("Number of Cached Partitions", "Memory Size", "Disk Size")
            .Close();
    }

    private static void Accumulable(Json json, Accumulable one, bool withUpdate) => json.Open()
        .Put("ID", one.Id).Put("Name", one.Name).Put("Update", withUpdate ? one.Update : null).Put("Value", one.Value)
        .Put("Internal", false).Put("Count Failed Values", false)
        .Close();
}
