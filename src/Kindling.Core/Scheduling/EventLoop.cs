using System.Collections.Concurrent;

namespace Kindling.Scheduling;

/// <summary>
/// Runs posted events one at a time, in order. It has no thread: whoever posts to an idle loop runs it until it is
/// empty. So a thread that ends a task launches its next one itself, without waking another thread.
/// </summary>
internal sealed class EventLoop(Action afterEach, Action<Exception> onFault)
{
    private readonly ConcurrentQueue<Action> _events = new();
    private int _waiting;

    public void Post(Action happened)
    {
        _events.Enqueue(happened);
        if (Interlocked.Increment(ref _waiting) > 1)
            return;
        do
        {
            _events.TryDequeue(out var next);
            try
            {
                next!();
                afterEach();
            }
            catch (Exception fault)
            {
                onFault(fault);
            }
        }
        while (Interlocked.Decrement(ref _waiting) > 0);
    }
}
