using System.Globalization;
using Kindling.Scheduling;
using Kindling.Storage;

namespace Kindling.Execution;

/// <summary>Runs tasks on threads of this process, started as they are needed.</summary>
internal sealed class LocalBackend(Executor executor, int threads) : ITaskBackend, IDisposable
{
    // A lineage of thousands of steps nests as many calls. Only the pages that are touched cost memory.
    private const int StackBytes = 128 << 20;

    private static readonly TimeSpan StopPatience = TimeSpan.FromSeconds(5);

    private readonly Queue<TaskContext> _queue = new();
    private readonly List<Worker> _workers = [];
    private Scheduler? _scheduler;
    private int _unfinished;
    private bool _stopped;

    public void Start(Scheduler scheduler)
    {
        _scheduler = scheduler;
        scheduler.AddExecutor(executor.Id, threads);
    }

    public void Launch(TaskDescription task)
    {
        var context = new TaskContext(task, executor);
        lock (_queue)
        {
            _queue.Enqueue(context);
            if (++_unfinished > _workers.Count)
                StartWorker();

            // A worker that is reporting its last task, and so got here, takes the first new one itself.
            else if (_queue.Count > 1 || !IsWorker(Thread.CurrentThread))
                Monitor.PulseAll(_queue);
        }
    }

    public void Kill(TaskDescription task, string reason)
    {
        var interrupt = task.Properties.GetValueOrDefault(JobProperty.InterruptOnCancel) == "true";
        lock (_queue)
        {
            _queue.FirstOrDefault(waiting => waiting.Description == task)?.Interrupt(reason);
            if (_workers.Find(worker => worker.Task?.Description == task) is not { } running)
                return;
            running.Task!.Interrupt(reason);
            if (interrupt)
                running.Interrupt();
        }
    }

    public void Discard(MapStatus output) => executor.MapOutputs.Remove(output);

    /// <summary>
    /// Waits a little for killed tasks. One that is stuck in user code is left to its background thread.
    /// </summary>
    public void Dispose()
    {
        lock (_queue)
        {
            _stopped = true;
            Monitor.PulseAll(_queue);
        }

        var deadline = Environment.TickCount64 + (long)StopPatience.TotalMilliseconds;
        foreach (var worker in _workers)
        {
            if (worker.Thread != Thread.CurrentThread)
                worker.Thread.Join((int)Math.Max(0, deadline - Environment.TickCount64));
        }
    }

    private bool IsWorker(Thread thread)
    {
        foreach (var worker in _workers)
        {
            if (worker.Thread == thread)
                return worker.IsReporting;
        }

        return false;
    }

    private void StartWorker()
    {
        var thread = new Thread(Work, Environment.Is64BitProcess ? StackBytes : StackBytes / 8)
        {
            IsBackground = true,
            Name = "Kindling task",
        };
        _workers.Add(new(thread));
        thread.UnsafeStart(_workers[^1]);
    }

    private void Work(object? state)
    {
        // Parsing and formatting in users' functions then give the same on every machine.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        while (RunNext((Worker)state!))
        {
        }
    }

    /// <summary>A method of its own, so that an idle thread's stack keeps nothing of its last task alive.</summary>
    private bool RunNext(Worker worker)
    {
        lock (_queue)
        {
            worker.IsReporting = false;
            while (_queue.Count == 0)
            {
                if (_stopped)
                    return false;
                Monitor.Wait(_queue);
            }

            worker.Task = _queue.Dequeue();
        }

        var taskId = worker.Task.TaskAttemptId;
        var outcome = Executor.Run(worker.Task, worker);
        lock (_queue)
        {
            worker.Task = null;
            worker.IsReporting = true;
            _unfinished--;
        }

        _scheduler!.EndTask(taskId, outcome);
        return true;
    }
}
