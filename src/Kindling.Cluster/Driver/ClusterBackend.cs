using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Kindling.Configuration;
using Kindling.Execution;
using Kindling.Scheduling;
using Kindling.Storage;

namespace Kindling.Cluster;

/// <summary>Runs a context's tasks on executors in other processes. The context finds it by its name.</summary>
[SuppressMessage("Performance", "CA1812", Justification = "It is made by reflection.")]
internal sealed class ClusterBackend : ICluster, IPoolOwner
{
    private static readonly TimeSpan SurveyInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan QuietWait = TimeSpan.FromSeconds(15);

    private readonly SparkContext _context;
    private readonly IExecutorLauncher _launcher;
    private readonly DynamicAllocation? _allocation;
    private readonly ExecutorPool _pool;
    private readonly SentStages _stages = new();
    private readonly CancellationTokenSource _stopping = new();
    private readonly TaskCompletionSource _ready = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // Changed under the lock of the files, so that each executor hears of every file and every other executor once.
    private readonly ConcurrentDictionary<string, ExecutorLink> _joined = new();
    private readonly List<AddFiles> _files = [];
    private LauncherOffer? _offer;
    private int _awaited;

    /// <exception cref="ArgumentException">The master URL or a setting is not valid.</exception>
    public ClusterBackend(SparkContext context)
    {
        if (Assembly.GetEntryAssembly() == typeof(ClusterBackend).Assembly)
        {
            throw new InvalidOperationException(
                "An executor tried to start a context on a cluster. If the initialiser of a static field makes the "
                + "context, tasks that use its class run that too: make the context in a method instead.");
        }

        _context = context;
        _allocation = context.Config.Flag(ClusterSettings.DynamicAllocation) ? new(context.Config) : null;
        _launcher = Launchers.For(context);
        _pool = new(_launcher, this, context.Config.Time(ClusterSettings.StartTimeout), context.Log);
    }

    public int Parallelism { get; private set; } = 2;

    /// <summary>Null until it has started.</summary>
    public DriverHost? Host { get; private set; }

    private Scheduler Scheduler => _context.Scheduler;

    public void Start(Scheduler scheduler)
    {
        try
        {
            Detached.Run(StartAsync).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is not (SparkException or ArgumentException))
        {
            throw new SparkException($"The application cannot start on {_context.Master}. {error.Message}", error);
        }
    }

    public void Launch(TaskDescription task) => _joined.GetValueOrDefault(task.Info.ExecutorId)?.Launch(
        task, _stages, error => Scheduler.EndTask(task.Info.TaskId, new() { Error = error }));

    public void Kill(TaskDescription task, string reason, bool interrupt) =>
        Send(task.Info.ExecutorId, new KillTask(task.Info.TaskId, reason, interrupt));

    public void Discard(MapStatus output) => Send(output.ExecutorId, new DiscardOutput(output.TaskId));

    public void RemoveRdd(int rdd) => SendToAll(new RemoveRdd(rdd));

    public void RemoveBroadcast(long id)
    {
        if (Host?.Broadcasts.Remove(id) == true)
            SendToAll(new RemoveBroadcast(id));
    }

    public Dictionary<string, (long Limit, long Used)> Memory() =>
        _joined.Values.Select(link => (Link: link, Used: link.AskMemory())).ToList()
            .Where(asked => asked.Used.Result is not null)
            .ToDictionary(asked => asked.Link.Id, asked => (asked.Link.Details!.Memory, asked.Used.Result!.Value));

    public void AddFile(AddedFiles.Entry entry, string path) => Share(new(entry, Host!.Files.AddTree(path)));

    public void AddLibrary(string path) => Share(new(null, Host!.Files.AddTree(path)));

    public bool Want(Func<int, int> total)
    {
        var isPossible = true;
        _pool.Want(now =>
        {
            isPossible = total(now) <= _offer!.Most;
            return Math.Min(total(now), _offer.Most);
        });
        return isPossible;
    }

    public bool Release(IEnumerable<string> executorIds) =>
        executorIds.Select(id => _pool.Release(id, "KillExecutors was called")).ToList().Contains(true);

    public void Dispose()
    {
        _stopping.Cancel();
        Detached.Run(async () =>
        {
            await _pool.StopAsync().ConfigureAwait(false);
            await _launcher.DisposeAsync().ConfigureAwait(false);
            if (Host is not null)
                await Host.DisposeAsync().ConfigureAwait(false);
        }).Wait();
    }

    ExecutorSpec IPoolOwner.SpecOf(string executorId)
    {
        Host!.Application.CheckUnchanged();
        return new()
        {
            ApplicationId = _context.ApplicationId,
            ExecutorId = executorId,
            Driver = Host.EndPoint.ToString(),
            Credentials = Host.Credentials.Text,
            LocalDirs = [.. _context.Config.List(Settings.LocalDir).Select(Path.GetFullPath)],
            Environment = _context.Config.Family(ClusterSettings.ExecutorEnv),
        };
    }

    void IPoolOwner.Handle(ExecutorLink link, Message message)
    {
        switch (message)
        {
            case Registered details:
                OnJoined(link, details);
                break;
            case TaskEnded ended:
                Scheduler.EndTask(ended.TaskId, Outcomes.Unpack(ended, _context.Executor));
                break;
            case BlockChanged changed:
                Scheduler.UpdateBlock(link.Id, changed.Block, changed.IsCached);
                break;
            case MemoryUsed used:
                link.Answer(used);
                break;
            case MemoryIsShort:
                _context.Cleaner.Reclaim();
                break;
            case Warning { Topic: { } topic } warning:
                _context.Log.WarnOnce(topic, warning.Text);
                break;
            case Warning warning:
                _context.Log.Warn($"Executor {link.Id}: {warning.Text}");
                break;
        }
    }

    void IPoolOwner.OnLost(ExecutorLink link, string reason, bool wasReleased)
    {
        if (_stopping.IsCancellationRequested)
            return;
        if (!wasReleased)
            _context.Log.Warn($"Executor {link.Id} on {link.Details!.Hosts[0]} was lost: {reason.TrimEnd('.')}.");
        lock (_files)
        {
            Scheduler.LoseExecutor(link.Id, reason.TrimEnd('.'), wasReleased);
            _joined.TryRemove(link.Id, out _);
            SendToAll(new PeerChanged(link.Id, null));
        }
    }

    void IPoolOwner.OnStarved(string reason)
    {
        var cause = $"No executor can be started. The last did not, because {reason.TrimEnd('.')}.";
        if (!_ready.TrySetException(new SparkException(cause)))
            Scheduler.Cancel(job => new SparkException($"{job.Plan.Site} failed. {cause}"));
    }

    private async Task StartAsync()
    {
        var conf = _context.Config;
        var offer = _offer = await _launcher.ConnectAsync(_stopping.Token).ConfigureAwait(false);
        var instances = ClusterSettings.ExecutorInstances;
        var wanted = _allocation?.Initial ?? (conf.IsSet(instances) ? conf.Count(instances) : offer.Wanted);
        _awaited = Math.Min(wanted, offer.Now);
        if (_awaited == 0)
            _ready.SetResult();
        Host = new(_context, offer.DriverAddress, _pool.Find);
        _pool.Want(_ => Math.Min(wanted, offer.Most));
        await Host.Started.ConfigureAwait(false);
        await Task.WhenAny(_ready.Task, Task.Delay(conf.Time(ClusterSettings.StartPatience), _stopping.Token))
            .ConfigureAwait(false);
        if (!_ready.TrySetResult())
            await _ready.Task.ConfigureAwait(false);
        _ = SurveyAsync();
    }

    private void OnJoined(ExecutorLink link, Registered details)
    {
        lock (_files)
        {
            if (!link.TryJoin(details))
                return;
            _files.ForEach(link.Mailbox.Post);
            foreach (var other in _joined.Values)
                link.Mailbox.Post(new PeerChanged(other.Id, other.Details!.EndPoint));
            SendToAll(new PeerChanged(link.Id, details.EndPoint));
            _joined[link.Id] = link;
            Host!.Attach(link);
            Parallelism = Math.Max(Parallelism, _joined.Values.Sum(joined => joined.Details!.Cores));
            Scheduler.AddExecutor(
                link.Id, details.Cores, details.Hosts, details.Memory,
                cancellationToken => link.Launched?.ReadLogAsync(cancellationToken) ?? Task.FromResult(""));
            if (_joined.Count >= _awaited)
                _ready.TrySetResult();
        }
    }

    /// <summary>Follows the load, for dynamic allocation and to tell a user why nothing runs.</summary>
    private async Task SurveyAsync()
    {
        var clock = Stopwatch.StartNew();
        var lastFed = TimeSpan.Zero;
        using var timer = new PeriodicTimer(SurveyInterval);
        using var stop = _stopping.Token.Register(timer.Dispose);
        while (await timer.WaitForNextTickAsync().ConfigureAwait(false))
        {
            var load = _allocation is null && !_joined.IsEmpty ? null : await Scheduler.Survey().ConfigureAwait(false);
            if (load is not { Waiting: > 0, Executors: [] })
                lastFed = clock.Elapsed;
            if (clock.Elapsed - lastFed > QuietWait)
            {
                _context.Log.WarnOnce(
                    "no executors",
                    $"Tasks are waiting, but the application has no executor. Check that {_context.Master} has "
                    + "room for one with its spark.executor.cores and spark.executor.memory.");
            }

            if (_allocation?.Decide(load!, _pool.Wanted, clock.Elapsed) is not var (wanted, idle))
                continue;
            Array.ForEach(idle, id => _pool.Release(id, "it was idle"));
            Want(_ => wanted);
        }
    }

    private void Share(AddFiles files)
    {
        lock (_files)
        {
            _files.Add(files);
            SendToAll(files);
        }
    }

    private void Send(string executorId, Message message) =>
        _joined.GetValueOrDefault(executorId)?.Mailbox.Post(message);

    private void SendToAll(Message message)
    {
        foreach (var link in _joined.Values)
            link.Mailbox.Post(message);
    }
}
