namespace Kindling.Lineage;

/// <summary>
/// Each record with a number. A partition's numbers rise by a stride from its start, or from its index.
/// </summary>
internal sealed class NumberedRdd<T>(CallSite site, Rdd<T> parent, long[]? starts, int stride)
    : MapRdd<T, (T, long)>(site, parent, null)
{
    protected override Func<T, (T, long)> Bind(Partition split, TaskContext task) =>
        new Counter(starts?[split.Index] ?? split.Index, stride).Number;

    private sealed class Counter(long first, int stride)
    {
        private long _last = first - stride;

        public (T, long) Number(T record) => (record, _last += stride);
    }
}
