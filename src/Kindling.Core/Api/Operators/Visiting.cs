using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Serialization;

namespace Kindling;

/// <summary>
/// Actions that go through the records: in tasks, for a side effect, or on the driver, a partition at a time.
/// </summary>
public static class Visiting
{
    /// <summary>Calls a function for each record, in tasks. A task that is tried again calls it again.</summary>
    /// <exception cref="ArgumentException">The function is <c>async</c>, so nothing could wait for it.</exception>
    public static void Foreach<T>(
        this Rdd<T> rdd, Action<T> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        CallSite site = new(nameof(Foreach), callerFile, callerLine);
        rdd.Context.Jobs.Run(rdd, EachRecord(rdd, f, site), site);
    }

    /// <summary>Calls a function for each partition, in tasks. A task that is tried again calls it again.</summary>
    /// <exception cref="ArgumentException">The function is <c>async</c>, so nothing could wait for it.</exception>
    public static void ForeachPartition<T>(
        this Rdd<T> rdd, Action<IEnumerable<T>> f,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        CallSite site = new(nameof(ForeachPartition), callerFile, callerLine);
        rdd.Context.Jobs.Run(rdd, EachPartition(rdd, f, site), site);
    }

    /// <summary>
    /// The records in order. A job fetches each partition when the enumeration reaches it, so the driver holds only
    /// one at a time.
    /// </summary>
    public static IEnumerable<T> ToLocalIterator<T>(
        this Rdd<T> rdd,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return Fetch(rdd, new(nameof(ToLocalIterator), callerFile, callerLine));
    }

    /// <summary>
    /// As <c>ToLocalIterator</c>, without blocking a thread. Cancelling the enumeration cancels its job.
    /// </summary>
    public static IAsyncEnumerable<T> ToAsyncEnumerable<T>(
        this Rdd<T> rdd, CancellationToken cancellationToken = default,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        return FetchAsync(rdd, new(nameof(ToAsyncEnumerable), callerFile, callerLine), cancellationToken);
    }

    internal static PartitionJob<T, bool> EachRecord<T>(Rdd<T> rdd, Action<T> f, CallSite site)
    {
        var visit = Checked(rdd, f, site);
        return new FoldJob<T, bool>(true, (state, record) =>
        {
            visit(record);
            return state;
        });
    }

    internal static PartitionJob<T, bool> EachPartition<T>(Rdd<T> rdd, Action<IEnumerable<T>> f, CallSite site)
    {
        var visit = Checked(rdd, f, site);
        return new IteratorJob<T, bool>((_, records) =>
        {
            visit(records);
            return true;
        });
    }

    /// <summary>
    /// An async lambda converts to an Action. Its work would outlive the job, and its errors end the process.
    /// </summary>
    private static Action<T> Checked<T>(Rdd rdd, Action<T> f, CallSite site)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(f);
        if (f.Method.IsDefined(typeof(AsyncStateMachineAttribute), inherit: false))
        {
            throw new ArgumentException(
                "The function is async, and the job would end without waiting for it. Use MapAsync(...).Count().",
                nameof(f));
        }

        foreach (var effect in SideEffects.Lost(f))
            rdd.Context.Log.WarnOnce($"{site} {effect}", $"The function of {site} {effect}");
        return Closure.Capture(f);
    }

    private static IEnumerable<T> Fetch<T>(Rdd<T> rdd, CallSite site)
    {
        for (var partition = 0; partition < rdd.NumPartitions; partition++)
        {
            foreach (var batch in rdd.Context.Jobs.Run(rdd, new CollectJob<T>(), site, [partition])[0])
            {
                foreach (var record in batch)
                    yield return record;
            }
        }
    }

    private static async IAsyncEnumerable<T> FetchAsync<T>(
        Rdd<T> rdd, CallSite site, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        for (var partition = 0; partition < rdd.NumPartitions; partition++)
        {
            var job = rdd.Context.Jobs.RunAsync(rdd, new CollectJob<T>(), site, [partition], cancellationToken);
            foreach (var record in (await job.ConfigureAwait(false))[0].SelectMany(batch => batch))
            {
                cancellationToken.ThrowIfCancellationRequested();
                yield return record;
            }
        }
    }
}
