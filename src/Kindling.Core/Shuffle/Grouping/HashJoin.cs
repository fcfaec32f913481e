using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>
/// Joins two sides by holding the smaller in a table and streaming the other past it, slice by slice if need be.
/// </summary>
internal static class HashJoin<TKey, TLeft, TRight, TRow, TKind>
    where TKind : struct, IJoinKind<TLeft, TRight, TRow>
{
    // Probes are prefetched, so a table may be far larger than the cache before cutting both sides pays.
    private const long LargestTable = 256 << 20;

    public static IEnumerable<ArraySegment<(TKey, TRow)>> Join(
        KeyedInput<TKey> left, KeyedInput<TKey> right, TaskContext task)
    {
        var tableLimit = task.Memory.Budget.TableLimit;

        // One side must have a known size. The other may stream straight from its parent.
        using var staged = left.Stored is null && right.Stored is null ? right.Write(null) : null;
        right = staged is null ? right : right.Over(staged[0]);
        var slicer = new Slicer<TKey>(
            sides => Math.Min(sides[0].Load, sides[1].Load), Math.Min(tableLimit, LargestTable));
        foreach (var slice in slicer.Slices([left, right]))
        {
            var (lefts, rights) = ((KeyedInput<TKey, TLeft>)slice.Sides[0], (KeyedInput<TKey, TRight>)slice.Sides[1]);
            var isHuge = slice.HasOneKey && Math.Min(lefts.ValueBytes, rights.ValueBytes) > tableLimit;
            var rows = isHuge ? CrossProduct(lefts, rights)
                : rights.Load <= lefts.Load ? JoinTable<TKey, TLeft, TRight, TRow, TKind>.Join(lefts, rights, task)
                : JoinTable<TKey, TRight, TLeft, TRow, Mirrored<TRight, TLeft, TRow, TKind>>.Join(rights, lefts, task);
            foreach (var batch in rows)
                yield return batch;
        }
    }

    /// <summary>
    /// One key with too many pairs on both sides. The right is read again for each batch of the left.
    /// </summary>
    private static IEnumerable<ArraySegment<(TKey, TRow)>> CrossProduct(
        KeyedInput<TKey, TLeft> lefts, KeyedInput<TKey, TRight> rights)
    {
        if (!default(TKind).KeepsMatches)
            yield break;
        var rows = new (TKey, TRow)[RecordReader.BatchRecords];
        foreach (var leftBatch in lefts.Batches())
        {
            foreach (var rightBatch in rights.Batches())
            {
                foreach (var (key, left) in leftBatch)
                {
                    for (var i = 0; i < rightBatch.Count; i++)
                        rows[i] = (key, default(TKind).Both(left, rightBatch[i].Item2));
                    yield return new(rows, 0, rightBatch.Count);
                }
            }
        }
    }
}
