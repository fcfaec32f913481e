namespace Kindling.Lineage;

/// <summary>A filter with state, which starts anew from the partition's index on each pass.</summary>
internal sealed class SampledRdd<T>(CallSite site, Rdd<T> parent, Func<int, Func<T, bool>> start)
    : FilterRdd<T>(site, parent, null)
{
    protected override Func<T, bool> Bind(Partition split, TaskContext task) => start(split.Index);
}

/// <summary>As <see cref="SampledRdd{T}"/>, for a sample that may hold a record several times.</summary>
internal sealed class ResampledRdd<T>(CallSite site, Rdd<T> parent, Func<int, Func<T, IEnumerable<T>>> start)
    : FlatMapRdd<T, T>(site, parent, null, keepsKeys: true)
{
    protected override Func<T, IEnumerable<T>> Bind(Partition split, TaskContext task) => start(split.Index);
}
