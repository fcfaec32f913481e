using System.Globalization;
using System.Text.Json;

namespace Kindling.WebUI;

/// <summary>Turns the lines of one event log, Kindling's or Spark's, back into events.</summary>
internal sealed class EventParser
{
    private Dictionary<string, Dictionary<string, string>> _environment = [];
    private ApplicationStarted? _started;
    private (string Name, string Version) _engine = ("Spark", "");

    // Events without a time of their own happen at that of the one before.
    private DateTimeOffset _time = DateTimeOffset.UnixEpoch;

    /// <summary>Null for an event that the UI has no use for.</summary>
    /// <exception cref="InvalidDataException">The line is damaged.</exception>
    /// <exception cref="NotSupportedException">The log is in a later format.</exception>
    public SparkListenerEvent? Parse(ReadOnlyMemory<byte> line)
    {
        try
        {
            using var document = JsonDocument.Parse(line, new() { MaxDepth = 2000 });
            return Parse(new Field(document.RootElement));
        }
        catch (Exception error)
            when (error is JsonException or InvalidOperationException or FormatException or OverflowException)
        {
            throw new InvalidDataException(error.Message, error);
        }
    }

    private static StageInfo Stage(Field stage) => new()
    {
        StageId = stage["Stage ID"].Id,
        AttemptNumber = stage["Stage Attempt ID"].Count,
        Name = stage["Stage Name"].Text ?? "",
        NumTasks = stage["Number of Tasks"].Count,
        ParentIds = [.. stage["Parent IDs"].Items.Select(id => id.Id)],
        Details = new()
        {
            Rdds = [.. stage["RDD Info"].Items.Select(Rdd).DistinctBy(rdd => rdd.Id)],
            OmittedRdds = stage["Kindling Omitted RDDs"].Count,
            ShuffleId = stage["Kindling Shuffle ID"] is { Exists: true } shuffle ? shuffle.Id : null,
            ClosureBytes = stage["Kindling Closure Size"].Amount,
            DebugAssembly = stage["Kindling Debug Assembly"].Text,
        },
    };

    /// <summary>Without a name of the user's, an RDD has its operator's or, in Spark, its class's.</summary>
    private static RddNode Rdd(Field rdd)
    {
        var name = rdd["Name"].Text ?? "";
        var site = rdd["Callsite"].Text ?? name;
        var isClass = name is [>= 'A' and <= 'Z', .., 'R', 'D', 'D'] && name.All(char.IsAsciiLetter);
        return new(rdd["RDD ID"].Id, site, [.. rdd["Parent IDs"].Items.Select(id => id.Id)])
        {
            Name = isClass || name == Words.Operator(site) ? null : name,
            NumPartitions = rdd["Number of Partitions"].Count,
            Level = Level(rdd["Storage Level"]),
        };
    }

    private static CacheLevel? Level(Field level) => level["Use Disk"].Flag || level["Use Memory"].Flag
        ? new(
            level["Use Disk"].Flag,
            level["Use Memory"].Flag,
            level["Use Off Heap"].Flag,
            level["Deserialized"].Flag,
            level["Replication"].Int)
        : null;

    private static RecordedError? JobError(Field result)
    {
        if (result["Result"].Text == "JobSucceeded")
            return null;
        var error = result["Exception"];
        var message = error["Message"].Text ?? "The job failed.";
        return new(
            error["Kindling Class Name"].Text ?? "",
            message.Split("\n\tat ")[0],
            error["Kindling Stack Trace"].Text ?? message + TaskParser.Frames(error["Stack Trace"]));
    }

    private SparkListenerEvent? Parse(Field line)
    {
        switch (line["Event"].Text ?? throw new FormatException("The line names no event."))
        {
            case "SparkListenerLogStart":
                var format = line["Kindling Log Format"];
                _engine = (format.Exists ? "Kindling" : "Spark", line["Spark Version"].Text ?? "");
                return format.Long <= EventWriter.Format ? null : throw new NotSupportedException(
                    $"Kindling {_engine.Version} wrote it in format {format.Long}, and this version reads up to "
                    + $"{EventWriter.Format}. Update Kindling.");
            case "SparkListenerEnvironmentUpdate":
                _environment = Application.Tables.ToDictionary(table => table, table => line[table].Pairs());
                return _started is { } app ? Start(app.Id, app.Name, app.User, app.Time) : null;
            case "SparkListenerApplicationStart":
                var name = line["App Name"].Text ?? "";
                return Start(line["App ID"].Text ?? name, name, line["User"].Text ?? "", At(line["Timestamp"]));
            case "SparkListenerApplicationEnd":
                return new SparkListenerApplicationEnd { Time = At(line["Timestamp"]) };
            case "SparkListenerJobStart":
                StageInfo[] stages = [.. line["Stage Infos"].Items.Select(Stage).DistinctBy(stage => stage.StageId)];
                return new SparkListenerJobStart
                {
                    Time = At(line["Submission Time"]),
                    JobId = line["Job ID"].Id,
                    Name = stages.MaxBy(stage => stage.StageId)?.Name ?? "A job without stages",
                    StageInfos = stages,
                    Properties = line["Properties"].Pairs(),
                };
            case "SparkListenerJobEnd":
                return new SparkListenerJobEnd
                {
                    Time = At(line["Completion Time"]),
                    JobId = line["Job ID"].Id,
                    Error = JobError(line["Job Result"]),
                };
            default:
                return ParseWork(line) ?? ParseExecutors(line);
        }
    }

    private SparkListenerEvent? ParseWork(Field line) => line["Event"].Text switch
    {
        "SparkListenerStageSubmitted" => new SparkListenerStageSubmitted
        {
            Time = At(line["Stage Info"]["Submission Time"]),
            StageInfo = Stage(line["Stage Info"]),
        },
        "SparkListenerStageCompleted" => new SparkListenerStageCompleted
        {
            Time = At(line["Stage Info"]["Completion Time"]),
            StageInfo = Stage(line["Stage Info"]),
            FailureReason = line["Stage Info"]["Failure Reason"].Text,
        },
        "SparkListenerTaskStart" => new SparkListenerTaskStart
        {
            Time = At(line["Task Info"]["Launch Time"]),
            TaskInfo = TaskParser.Info(line, _time),
        },
        "SparkListenerTaskEnd" => TaskParser.End(line, At(line["Task Info"]["Finish Time"])),
        "KindlingEventsDropped" => new EventsDropped { Time = _time, Count = line["Count"].Amount },
        _ => null,
    };

    private SparkListenerEvent? ParseExecutors(Field line) => line["Event"].Text switch
    {
        "SparkListenerExecutorAdded" => new SparkListenerExecutorAdded
        {
            Time = At(line["Timestamp"]),
            ExecutorId = line["Executor ID"].Text ?? "",
            Host = line["Executor Info"]["Host"].Text ?? "",
            TotalCores = Math.Clamp(line["Executor Info"]["Total Cores"].Int, 0, short.MaxValue),
        },
        "SparkListenerBlockManagerAdded" => new SparkListenerExecutorAdded
        {
            Time = At(line["Timestamp"]),
            ExecutorId = line["Block Manager ID"]["Executor ID"].Text ?? "",
            Host = line["Block Manager ID"]["Host"].Text ?? "",
            MaxMemory = line["Maximum Memory"].Amount,
        },
        "SparkListenerExecutorRemoved" => new SparkListenerExecutorRemoved
        {
            Time = At(line["Timestamp"]),
            ExecutorId = line["Executor ID"].Text ?? "",
            Reason = line["Removed Reason"].Text ?? "",
        },
        "SparkListenerBlockUpdated" => Block(line["Block Updated Info"]),
        "SparkListenerUnpersistRDD" => new RddUnpersisted { Time = _time, RddId = line["RDD ID"].Id },
        _ => null,
    };

    /// <summary>Spark reports the blocks of broadcasts too.</summary>
    private SparkListenerBlockUpdated? Block(Field block) =>
        block["Block ID"].Text?.Split('_') is ["rdd", var rdd, var partition]
        ? new()
        {
            Time = _time,
            ExecutorId = block["Block Manager ID"]["Executor ID"].Text ?? "",
            RddId = int.Parse(rdd, NumberStyles.None, CultureInfo.InvariantCulture),
            PartitionId = int.Parse(partition, NumberStyles.None, CultureInfo.InvariantCulture),
            IsCached = Level(block["Storage Level"]) is not null,
            MemorySize = block["Memory Size"].Amount,
            DiskSize = block["Disk Size"].Amount,
        }
        : null;

    private ApplicationStarted Start(string id, string name, string user, DateTimeOffset time) => _started = new()
    {
        Time = time,
        Id = id,
        Name = name,
        User = user,
        Engine = _engine.Name,
        Version = _engine.Version,
        Environment = _environment,
    };

    private DateTimeOffset At(Field time) => _time = time.Time ?? _time;
}
