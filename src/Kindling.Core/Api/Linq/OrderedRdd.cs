using Kindling.Api;
using Kindling.Execution;

namespace Kindling;

/// <summary>
/// What <c>OrderBy</c> gives, and <c>ThenBy</c> takes. Nothing is sampled or sorted until it is put to another use,
/// so there is one sort for all keys.
/// </summary>
public sealed class OrderedRdd<T> : Rdd<T>
{
    [NonSerialized]
    private readonly SortKeys<T> _keys;

    // Dropped once the sort exists, so that a checkpoint can free it.
    [NonSerialized]
    private Rdd<T>? _unsorted;

    internal OrderedRdd(CallSite site, Rdd<T> unsorted, SortKeys<T> keys)
        : base(site, unsorted.Context, dependencies: null)
    {
        _ = unsorted.Dependencies;
        (_unsorted, _keys) = (unsorted, keys);
    }

    /// <inheritdoc/>
    public override IEnumerable<T> Compute(Partition split, TaskContext context) =>
        Parent<T>().Iterator(split, context);

    /// <summary>
    /// The sort is stable, so starting from the sorted records gives the same order as from the unsorted.
    /// </summary>
    internal OrderedRdd<T> Then<TKey>(CallSite site, SortKeys<T, TKey> next) =>
        new(site, _unsorted ?? this, _keys.Then(next));

    /// <inheritdoc/>
    protected override Partition[] GetPartitions() => Parent<T>().Partitions;

    private protected override Dependency[] MakeDependencies()
    {
        var sorted = _keys.Sort(_unsorted!, Site);
        _unsorted = null;
        return [new OneToOneDependency(sorted)];
    }

    private protected override Feed ComputeFeed(Partition split, TaskContext task) =>
        new BatchFeed<T>(Parent<T>().Pull(split, task, Retention.Originals));
}
