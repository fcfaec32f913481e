using Kindling.Execution;

namespace Kindling.Lineage;

/// <summary>Keeps a bounded number of asynchronous calls under way, and yields their results in order.</summary>
internal sealed class AsyncMapRdd<T, TResult>(
    CallSite site, Rdd<T> parent, Func<T, CancellationToken, Task<TResult>> function, int maxConcurrency)
    : Rdd<TResult>(site, parent)
{
    // One slow call does not idle the others until this many results for each wait behind it.
    private const int ResultsPerCall = 4;

    public override IEnumerable<TResult> Compute(Partition split, TaskContext context)
    {
        // Neither is disposed: they hold no handle, and an abandoned call may still use them.
        var unwanted = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken);
        var slots = new SemaphoreSlim(maxConcurrency);
        var calls = new Queue<Task<TResult>>();
        var more = true;
        context.AddTaskCompletionListener(_ => unwanted.CancelAsync());
        using var records = Parent<T>().Iterator(split, context).GetEnumerator();
        try
        {
            while (Volatile.Read(ref more) || calls.Count > 0)
            {
                var isFull = calls.Count >= (long)maxConcurrency * ResultsPerCall;
                if (calls.TryPeek(out var oldest) && (oldest.IsCompleted || isFull || !Volatile.Read(ref more)))
                {
                    yield return calls.Dequeue().WaitAsync(context.CancellationToken).GetAwaiter().GetResult();
                    continue;
                }

                slots.Wait(context.CancellationToken);
                if (Volatile.Read(ref more))
                    StartNext();
            }
        }
        finally
        {
            _ = unwanted.CancelAsync();
        }

        // A parent's error waits its turn like a call's, so that Take never fails on a record that it does not return.
        void StartNext()
        {
            try
            {
                if (records.MoveNext())
                    calls.Enqueue(CallAsync(Records.Copy(records.Current)));
                else
                    more = false;
            }
            catch (Exception error)
            {
                calls.Enqueue(Task.FromException<TResult>(error));
                more = false;
            }
        }

        async Task<TResult> CallAsync(T record)
        {
            try
            {
                var call = function(record, unwanted.Token)
                    ?? throw new InvalidOperationException("The function returned null instead of a task.");
                return await call.ConfigureAwait(false);
            }
            catch
            {
                Volatile.Write(ref more, false);
                throw;
            }
            finally
            {
                slots.Release();
            }
        }
    }

    protected override Partition[] GetPartitions() => Parent<T>().Partitions;
}
