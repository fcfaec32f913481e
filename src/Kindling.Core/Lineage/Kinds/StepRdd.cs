using System.Collections;
using Kindling.Execution;

namespace Kindling.Lineage;

/// <summary>A step that can give its function for a pass over a partition.</summary>
internal interface IBindableStep : IStep
{
    Delegate Bind(Partition split, TaskContext task);
}

/// <summary>A record-at-a-time operator. Runs of these are fused into one loop.</summary>
internal abstract class StepRdd<TIn, TOut, TFunction>(
    CallSite site, Rdd<TIn> parent, TFunction? function, bool keepsKeys)
    : Rdd<TOut>(site, parent), IBindableStep
    where TFunction : Delegate
{
    private readonly Partitioner? _partitioner = keepsKeys ? parent.Partitioner : null;

    public abstract StepKind Kind { get; }

    public sealed override Partitioner? Partitioner => _partitioner;

    CallSite IStep.Site => Site;

    Type IStep.FunctionType => typeof(TFunction);

    public sealed override IEnumerable<TOut> Compute(Partition split, TaskContext context) =>
        Apply(Parent<TIn>().Iterator(split, context), Bind(split, context), context);

    Delegate IBindableStep.Bind(Partition split, TaskContext task) => Bind(split, task);

    IEnumerable IStep.Apply(IEnumerable input, Delegate bound, TaskContext task) =>
        Apply((IEnumerable<TIn>)input, (TFunction)bound, task);

    /// <summary>
    /// A step with state, such as a counter, is given no function, and makes a fresh one here for each pass.
    /// </summary>
    protected virtual TFunction Bind(Partition split, TaskContext task) => function!;

    protected abstract IEnumerable<TOut> Apply(IEnumerable<TIn> input, TFunction f, TaskContext task);

    protected sealed override Partition[] GetPartitions() => Parent<TIn>().Partitions;

    private protected sealed override IEnumerable<TOut> ComputeGuarded(Partition split, TaskContext task) =>
        function is null ? base.ComputeGuarded(split, task) : Compute(split, task);
}

internal class MapRdd<T, TResult>(CallSite site, Rdd<T> parent, Func<T, TResult>? function, bool keepsKeys = false)
    : StepRdd<T, TResult, Func<T, TResult>>(site, parent, function, keepsKeys)
{
    public sealed override StepKind Kind => StepKind.Map;

    protected sealed override IEnumerable<TResult> Apply(IEnumerable<T> input, Func<T, TResult> f, TaskContext task)
    {
        foreach (var record in input)
            yield return Guarded.Call(f, record, task, Site);
    }
}

internal class FilterRdd<T>(CallSite site, Rdd<T> parent, Func<T, bool>? function, bool keepsKeys = true)
    : StepRdd<T, T, Func<T, bool>>(site, parent, function, keepsKeys)
{
    public sealed override StepKind Kind => StepKind.Filter;

    protected sealed override IEnumerable<T> Apply(IEnumerable<T> input, Func<T, bool> f, TaskContext task)
    {
        foreach (var record in input)
        {
            if (Guarded.Call(f, record, task, Site))
                yield return record;
        }
    }
}

internal class FlatMapRdd<T, TResult>(
    CallSite site, Rdd<T> parent, Func<T, IEnumerable<TResult>>? function, bool keepsKeys = false)
    : StepRdd<T, TResult, Func<T, IEnumerable<TResult>>>(site, parent, function, keepsKeys)
{
    public sealed override StepKind Kind => StepKind.FlatMap;

    protected sealed override IEnumerable<TResult> Apply(
        IEnumerable<T> input, Func<T, IEnumerable<TResult>> f, TaskContext task)
    {
        foreach (var record in input)
        {
            using var items = Guarded.Call(Guarded.Start, Guarded.Call(f, record, task, Site), task, Site);
            while (Guarded.MoveNext(items, task, Site, out var item))
                yield return item;
        }
    }
}

internal sealed class KeyByRdd<T, TKey>(CallSite site, Rdd<T> parent, Func<T, TKey> function)
    : StepRdd<T, (TKey, T), Func<T, TKey>>(site, parent, function, keepsKeys: false)
{
    public override StepKind Kind => StepKind.KeyBy;

    protected override IEnumerable<(TKey, T)> Apply(IEnumerable<T> input, Func<T, TKey> f, TaskContext task)
    {
        foreach (var record in input)
            yield return (Guarded.Call(f, record, task, Site), record);
    }
}

internal sealed class MapValuesRdd<TKey, TValue, TResult>(
    CallSite site, Rdd<(TKey, TValue)> parent, Func<TValue, TResult> function)
    : StepRdd<(TKey, TValue), (TKey, TResult), Func<TValue, TResult>>(site, parent, function, keepsKeys: true)
{
    public override StepKind Kind => StepKind.MapValues;

    protected override IEnumerable<(TKey, TResult)> Apply(
        IEnumerable<(TKey, TValue)> input, Func<TValue, TResult> f, TaskContext task)
    {
        foreach (var (key, value) in input)
            yield return (key, Guarded.Call(f, value, task, Site));
    }
}

internal sealed class FlatMapValuesRdd<TKey, TValue, TResult>(
    CallSite site, Rdd<(TKey, TValue)> parent, Func<TValue, IEnumerable<TResult>> function)
    : StepRdd<(TKey, TValue), (TKey, TResult), Func<TValue, IEnumerable<TResult>>>(
        site, parent, function, keepsKeys: true)
{
    public override StepKind Kind => StepKind.FlatMapValues;

    protected override IEnumerable<(TKey, TResult)> Apply(
        IEnumerable<(TKey, TValue)> input, Func<TValue, IEnumerable<TResult>> f, TaskContext task)
    {
        foreach (var (key, value) in input)
        {
            using var items = Guarded.Call(Guarded.Start, Guarded.Call(f, value, task, Site), task, Site);
            while (Guarded.MoveNext(items, task, Site, out var item))
                yield return (key, item);
        }
    }
}
