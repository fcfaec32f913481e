using Kindling.Memory;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>
/// The right side of a join in memory. Its rows come in the order of the left side, then the unmatched right.
/// </summary>
internal sealed class JoinTable<TKey, TLeft, TRight, TRow, TKind>
    where TKind : struct, IJoinKind<TLeft, TRight, TRow>
{
    private readonly KeyIndex<TKey> _index;
    private readonly Groups<TRight> _groups;
    private readonly FlatArray<bool> _matched;
    private readonly (TKey, TRow)[] _rows = new (TKey, TRow)[RecordReader.BatchRecords];

    // Where filling stopped when the rows were full: the left pair or right key, and how many of its rows are out.
    private int _next;
    private int _done;

    private JoinTable(KeyedInput<TKey, TRight> rights, Workspace workspace)
    {
        _index = new(workspace);
        _groups = rights.Read(_index, workspace);
        _groups.Arrange(_index.Count);
        _matched = new(workspace);
        if (default(TKind).KeepsRightOnly)
            _matched.Ensure(_index.Count).Clear();
    }

    public static IEnumerable<ArraySegment<(TKey, TRow)>> Join(
        KeyedInput<TKey, TLeft> lefts, KeyedInput<TKey, TRight> rights, TaskContext task)
    {
        using var workspace = new Workspace(task.Memory);
        var table = new JoinTable<TKey, TLeft, TRight, TRow, TKind>(rights, workspace);
        foreach (var batch in lefts.Batches())
        {
            var numbers = table._index.Lookup<TLeft>(batch, add: false);
            table._groups.Prefetch(numbers.AsSpan(0, batch.Count));
            for (table._next = 0; table._next < batch.Count;)
                yield return new(table._rows, 0, table.Match(batch, numbers));
        }

        for (table._next = 0; default(TKind).KeepsRightOnly && table._next < table._index.Count;)
            yield return new(table._rows, 0, table.ListUnmatched());
    }

    private int Match(ReadOnlySpan<(TKey Key, TLeft Value)> batch, int[] numbers)
    {
        var kind = default(TKind);
        var (rows, groups) = (_rows, _groups);
        var (count, next, done) = (0, _next, _done);
        for (; next < batch.Length && count < rows.Length; next++)
        {
            ref readonly var left = ref batch[next];
            var number = numbers[next];
            if (number < 0)
            {
                if (kind.KeepsLeftOnly)
                    rows[count++] = (left.Key, kind.LeftOnly(left.Value));
                continue;
            }

            if (kind.KeepsRightOnly)
                _matched.Span[number] = true;
            var rights = kind.KeepsMatches ? groups[number] : [];
            while (done < rights.Length && count < rows.Length)
                rows[count++] = (left.Key, kind.Both(left.Value, rights[done++]));
            if (done < rights.Length)
                break;
            done = 0;
        }

        (_next, _done) = (next, done);
        return count;
    }

    private int ListUnmatched()
    {
        var count = 0;
        for (; _next < _index.Count && count < _rows.Length; _next++)
        {
            if (_matched.Span[_next])
                continue;
            var key = _index.KeyOf(_next);
            var rights = _groups[_next];
            while (_done < rights.Length && count < _rows.Length)
                _rows[count++] = (key, default(TKind).RightOnly(rights[_done++]));
            if (_done < rights.Length)
                break;
            _done = 0;
        }

        return count;
    }
}
