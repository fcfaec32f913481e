using System.Runtime.CompilerServices;
using Kindling.Lineage;
using Kindling.Serialization;

namespace Kindling;

/// <summary>Mapping with an asynchronous function, such as a call to a service.</summary>
public static class AsyncMapping
{
    /// <summary>
    /// The result of a function for each record, in the records' order. Each task has up to
    /// <paramref name="maxConcurrency"/> calls under way, which share its captured objects and may run on several
    /// threads at once. The token is cancelled when the task fails, is stopped or needs no more records.
    /// </summary>
    public static Rdd<TResult> MapAsync<T, TResult>(
        this Rdd<T> rdd, Func<T, CancellationToken, Task<TResult>> f, int maxConcurrency = 16,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxConcurrency);
        return new AsyncMapRdd<T, TResult>(
            new(nameof(MapAsync), callerFile, callerLine), rdd, Closure.Capture(f), maxConcurrency);
    }

    /// <summary>The same, for a function that takes no token.</summary>
    public static Rdd<TResult> MapAsync<T, TResult>(
        this Rdd<T> rdd, Func<T, Task<TResult>> f, int maxConcurrency = 16,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(f);
        return rdd.MapAsync((record, _) => f(record), maxConcurrency, callerFile, callerLine);
    }
}
