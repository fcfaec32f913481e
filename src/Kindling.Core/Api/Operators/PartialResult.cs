using Kindling.Events;

namespace Kindling;

/// <summary>What an approximate action knew at its timeout. The job goes on, and its exact result follows.</summary>
public sealed class PartialResult<T>
{
    private readonly Task<T> _final;
    private readonly Log _log;

    internal PartialResult(T initialValue, bool isFinal, Task<T> final, Log log) =>
        (InitialValue, IsInitialValueFinal, _final, _log) = (initialValue, isFinal, final, log);

    /// <summary>The result at the timeout, or the exact one if the job ended before.</summary>
    public T InitialValue { get; }

    /// <summary>Whether the job ended in time.</summary>
    public bool IsInitialValueFinal { get; }

    /// <summary>Waits for the exact result.</summary>
    /// <exception cref="SparkException">The job failed or was cancelled.</exception>
    public T GetFinalValue() => _final.GetAwaiter().GetResult();

    /// <summary>Calls a handler with the exact result: now if it is there, else later on another thread.</summary>
    public PartialResult<T> OnComplete(Action<T> handler)
    {
        ArgumentNullException.ThrowIfNull(handler);
        WhenEnded(() =>
        {
            if (_final.IsCompletedSuccessfully)
                handler(_final.Result);
        });
        return this;
    }

    /// <summary>Calls a handler if the job fails: now if it has, else later on another thread.</summary>
    public void OnFail(Action<Exception> handler)
    {
        ArgumentNullException.ThrowIfNull(handler);
        WhenEnded(() =>
        {
            if (!_final.IsCompletedSuccessfully)
                handler(_final.Exception?.InnerException ?? new OperationCanceledException());
        });
    }

    /// <summary>The result of a function for the initial value and for the exact one.</summary>
    public PartialResult<TResult> Map<TResult>(Func<T, TResult> f)
    {
        ArgumentNullException.ThrowIfNull(f);
        async Task<TResult> Later() => f(await _final.ConfigureAwait(false));
        var initial = f(InitialValue);
        return new(initial, IsInitialValueFinal, IsInitialValueFinal ? Task.FromResult(initial) : Later(), _log);
    }

    /// <summary>The exact result if it is there, else the initial value.</summary>
    public override string ToString() =>
        _final.IsCompletedSuccessfully ? $"(final: {_final.Result})" : $"(partial: {InitialValue})";

    private void WhenEnded(Action notify)
    {
        if (_final.IsCompleted)
        {
            notify();
            return;
        }

        _ = _final.ContinueWith(_ => notify(), TaskScheduler.Default).ContinueWith(
            failed => _log.Warn("A handler of a partial result threw an exception.", failed.Exception!.InnerException),
            CancellationToken.None,
            TaskContinuationOptions.OnlyOnFaulted,
            TaskScheduler.Default);
    }
}

/// <summary>
/// Turns the results of the tasks that have finished into an answer. It is used by one thread at a time.
/// </summary>
public abstract class ApproximateEvaluator<TPart, TResult>
{
    /// <summary>Takes a partition's result. It is called once for each.</summary>
    public abstract void Merge(int outputId, TPart taskResult);

    /// <summary>The answer from the results so far. Later merges must not change it.</summary>
    public abstract TResult CurrentResult();
}
