namespace Kindling.Execution;

/// <summary>
/// A thread that runs tasks. An interrupt reaches the task that it was meant for, and nothing after it.
/// </summary>
internal sealed class Worker(Thread thread)
{
    private const int Closed = 0;
    private const int Open = 1;
    private const int Interrupting = 2;
    private const int Interrupted = 3;

    private int _state;

    public Thread Thread => thread;

    public TaskContext? Task { get; set; }

    /// <summary>
    /// Whether it is telling the scheduler of a task's end, and will look for the next straight after.
    /// </summary>
    public bool IsReporting { get; set; }

    public void AllowInterrupt() => Interlocked.Exchange(ref _state, Open);

    /// <summary>Wakes the task's code from a wait or sleep, with an exception.</summary>
    public void Interrupt()
    {
        if (Interlocked.CompareExchange(ref _state, Interrupting, Open) != Open)
            return;
        thread.Interrupt();
        Volatile.Write(ref _state, Interrupted);
    }

    /// <summary>Uses up an interrupt that the task's code never met.</summary>
    public void ForbidInterrupt()
    {
        if (Interlocked.CompareExchange(ref _state, Closed, Open) == Open)
            return;
        while (Volatile.Read(ref _state) == Interrupting)
            Thread.Yield();
        try
        {
            Thread.Sleep(0);
        }
        catch (ThreadInterruptedException)
        {
        }
    }
}
