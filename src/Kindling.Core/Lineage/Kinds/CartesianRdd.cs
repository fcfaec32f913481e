using Kindling.Execution;
using Kindling.Memory;
using Kindling.Storage;

namespace Kindling.Lineage;

/// <summary>Every pair of records from two RDDs, with a partition for each pair of their partitions.</summary>
internal sealed class CartesianRdd<TLeft, TRight>(CallSite site, Rdd<TLeft> left, Rdd<TRight> right)
    : Rdd<(TLeft, TRight)>(
        site, left.Context, new Axis(left, right, isMajor: true), new Axis(right, right, isMajor: false))
{
    private const int BatchRecords = 256;

    public override IEnumerable<(TLeft, TRight)> Compute(Partition split, TaskContext context)
    {
        var cell = (Cell)split;
        using var memory = context.Memory.Reserve(MemoryUse.Buffer);
        var rights = Parent<TRight>(1).Iterator(cell.Right, context);

        // The first pass keeps the right side for the others, unless it could be changed or does not fit.
        List<TRight>? kept = Records.AreMutable<TRight>() ? null : [];
        foreach (var one in Parent<TLeft>().Iterator(cell.Left, context))
        {
            foreach (var other in rights)
            {
                if (kept is not null && !TryKeep(kept, other, memory))
                    kept = null;
                yield return (one, other);
            }

            (rights, kept) = (kept ?? rights, null);
        }
    }

    protected override Partition[] GetPartitions()
    {
        var (lefts, rights) = (Parent<TLeft>().Partitions, Parent<TRight>(1).Partitions);
        var cells = new Partition[lefts.Length * rights.Length];
        for (var i = 0; i < cells.Length; i++)
            cells[i] = new Cell(i, lefts[i / rights.Length], rights[i % rights.Length]);
        return cells;
    }

    private static bool TryKeep(List<TRight> kept, TRight record, Reservation memory)
    {
        // Twice the size, since a list may be half empty.
        var isDue = kept.Count % BatchRecords == 0;
        var bytes = isDue ? 2L * BatchRecords * SampledSize.Of(new ReadOnlySpan<TRight>(in record)) : 0;
        if (kept.Count == Array.MaxLength || (isDue && !memory.TryGrow(bytes)))
        {
            memory.Shrink(memory.Bytes);
            return false;
        }

        kept.Add(record);
        return true;
    }

    private sealed class Cell(int index, Partition left, Partition right) : Partition(index)
    {
        public Partition Left => left;

        public Partition Right => right;
    }

    private sealed class Axis(Rdd parent, Rdd minor, bool isMajor) : NarrowDependency(parent)
    {
        private readonly int _width = minor.NumPartitions;

        public override int[] GetParents(int partitionId) => [isMajor ? partitionId / _width : partitionId % _width];
    }
}
