namespace Kindling.Lineage;

/// <summary>A function of the same partition of two to four RDDs. Unused sides are empty.</summary>
internal sealed class ZippedPartitionsRdd<T1, T2, T3, T4, TResult>(
    CallSite site,
    Rdd[] parents,
    Func<IEnumerable<T1>, IEnumerable<T2>, IEnumerable<T3>, IEnumerable<T4>, IEnumerable<TResult>> function,
    bool keepsKeys)
    : AlignedRdd<TResult>(site, parents, keepsKeys ? parents[0].Partitioner : null)
{
    public override IEnumerable<TResult> Compute(Partition split, TaskContext context) => function(
        Side<T1>(0, split, context),
        Side<T2>(1, split, context),
        Dependencies.Length > 2 ? Side<T3>(2, split, context) : [],
        Dependencies.Length > 3 ? Side<T4>(3, split, context) : []);
}

/// <summary>The records of two RDDs, paired by position.</summary>
internal sealed class ZippedRdd<TLeft, TRight>(CallSite site, Rdd[] parents)
    : AlignedRdd<(TLeft, TRight)>(site, parents, null)
{
    public override IEnumerable<(TLeft, TRight)> Compute(Partition split, TaskContext context)
    {
        using var left = Side<TLeft>(0, split, context).GetEnumerator();
        using var right = Side<TRight>(1, split, context).GetEnumerator();
        for (var count = 0L; ; count++)
        {
            var hasLeft = left.MoveNext();
            if (hasLeft != right.MoveNext())
                throw Unequal(split.Index, count, hasLeft);
            if (!hasLeft)
                yield break;
            yield return (left.Current, right.Current);
        }
    }

    private InvalidOperationException Unequal(int partition, long count, bool leftIsLonger)
    {
        var (left, right) = leftIsLonger ? ("more than ", "") : ("", "more than ");
        return new(
            $"Zip needs the same number of records in each partition, but partition {partition} has "
            + $"{left}{count} on the left ({Dependencies[0].Rdd.Site}) and "
            + $"{right}{count} on the right ({Dependencies[1].Rdd.Site}). "
            + "To pair any two RDDs by position, give each ZipWithIndex and join them on the index.");
    }
}
