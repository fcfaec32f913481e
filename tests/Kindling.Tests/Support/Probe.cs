using System.Collections.Concurrent;

namespace Kindling.Tests.Support;

/// <summary>Lets a test and its tasks count and wait for events. A task's copy leads to the same counters.</summary>
internal readonly struct Probe()
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);
    private static readonly ConcurrentDictionary<Guid, List<string>> Logs = new();

    private readonly Guid _id = Guid.NewGuid();

    /// <summary>The events so far, in order.</summary>
    public string[] Events
    {
        get
        {
            lock (Log)
                return [.. Log];
        }
    }

    private List<string> Log => Logs.GetOrAdd(_id, _ => []);

    public int CountOf(string name) => Events.Count(other => other == name);

    /// <summary>Notes an event, and returns a value, so that it fits in an expression.</summary>
    public T Note<T>(string name, T value)
    {
        Note(name);
        return value;
    }

    public void Note(string name)
    {
        lock (Log)
        {
            Log.Add(name);
            Monitor.PulseAll(Log);
        }
    }

    public void WaitFor(string name, int times = 1)
    {
        lock (Log)
        {
            while (CountOf(name) < times)
                Assert.True(Monitor.Wait(Log, Patience), $"'{name}' did not happen {times} times.");
        }
    }

    /// <summary>In a task: notes "started", waits until the task is asked to stop, and notes "stopped".</summary>
    public void Hang()
    {
        Note("started");
        Assert.True(TaskContext.Get().CancellationToken.WaitHandle.WaitOne(Patience));
        Note("stopped");
    }

    /// <summary>Starts a job whose tasks all hang.</summary>
    public Task StartHanging(SparkContext sc, int tasks = 1, CancellationToken cancellationToken = default)
    {
        var probe = this;
        return sc.Range(0, tasks, 1, tasks).ForeachAsync(_ => probe.Hang(), cancellationToken);
    }
}
