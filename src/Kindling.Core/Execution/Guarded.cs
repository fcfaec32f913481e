namespace Kindling.Execution;

/// <summary>Sequences that stop when their task is killed, and name their operator when they throw.</summary>
internal static class Guarded
{
    /// <summary>Opens the sequence anew each time it is enumerated.</summary>
    public static IEnumerable<T> Sequence<T>(Func<IEnumerable<T>> open, TaskContext task, CallSite site)
    {
        using var items = Open(open, task, site);
        while (MoveNext(items, task, site, out var item))
            yield return item;
    }

    /// <summary>The records of some batches, one by one.</summary>
    public static IEnumerable<T> Flatten<T>(IEnumerable<ArraySegment<T>> batches, TaskContext task)
    {
        foreach (var batch in batches)
        {
            for (var i = 0; i < batch.Count; i++)
            {
                task.ThrowIfInterrupted();
                yield return batch.Array![batch.Offset + i];
            }
        }
    }

    public static bool MoveNext<T>(IEnumerator<T> items, TaskContext task, CallSite site, out T item)
    {
        task.ThrowIfInterrupted();
        try
        {
            var hasNext = items.MoveNext();
            item = hasNext ? items.Current : default!;
            return hasNext;
        }
        catch (Exception error) when (task.Blame(error, site))
        {
            throw;
        }
    }

    public static TResult Call<T, TResult>(Func<T, TResult> function, T argument, TaskContext task, CallSite site)
    {
        try
        {
            return function(argument);
        }
        catch (Exception error) when (task.Blame(error, site))
        {
            throw;
        }
    }

    /// <summary>Starts on the sequence that a user's function returned.</summary>
    public static IEnumerator<T> Start<T>(IEnumerable<T>? items) => items?.GetEnumerator()
        ?? throw new InvalidOperationException("The function returned null. Return an empty sequence for no records.");

    private static IEnumerator<T> Open<T>(Func<IEnumerable<T>> open, TaskContext task, CallSite site)
    {
        try
        {
            return Start(open());
        }
        catch (Exception error) when (task.Blame(error, site))
        {
            throw;
        }
    }
}
