using System.Runtime.CompilerServices;
using Kindling.Memory;
using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>Merges sorted runs with a tree of losers. Equal keys come out in the order of their runs.</summary>
internal sealed class RunMerger<TKey, TValue> : IDisposable
{
    private readonly Ordering<TKey> _ordering;
    private readonly Cursor[] _runs;

    // Node 0 holds the run that is next; each other node the run that lost there. Run r enters at (r + count) / 2.
    private readonly int[] _tree;
    private readonly ulong[] _prefixes;
    private readonly bool _hasPrefixes;

    public RunMerger(IEnumerable<BucketStore> runs, Ordering<TKey> ordering, MemoryBudget budget)
    {
        _ordering = ordering;
        _hasPrefixes = ordering.PrefixLevels > 0;
        _runs =
        [
            .. runs.Select(run => new Cursor(RecordReader.Batches<(TKey, TValue)>(run[0], budget).GetEnumerator())),
        ];
        _tree = new int[_runs.Length];
        _prefixes = new ulong[_runs.Length];
    }

    public IEnumerable<ArraySegment<(TKey, TValue)>> Batches(int batchLength)
    {
        for (var run = 0; run < _runs.Length; run++)
            Advance(run);
        _tree[0] = Play(1);
        var batch = new (TKey, TValue)[batchLength];
        while (Fill(batch) is var count and > 0)
            yield return new(batch, 0, count);
    }

    public void Dispose()
    {
        foreach (var run in _runs)
            run.Batches.Dispose();
    }

    private int Fill((TKey, TValue)[] batch)
    {
        var (tree, prefixes) = (_tree, _prefixes);
        var (winner, count) = (tree[0], 0);
        for (; count < batch.Length && !_runs[winner].HasEnded; count++)
        {
            batch[count] = _runs[winner].Current;
            Advance(winner);
            var prefix = prefixes[winner];
            for (var node = (winner + tree.Length) >> 1; node > 0; node >>= 1)
            {
                // Who wins is a coin toss, so it is computed with masks, not branches.
                var other = tree[node];
                var otherPrefix = prefixes[other];
                var swap = otherPrefix == prefix ? -(BreakTie(other, winner) ? 1 : 0) : -(otherPrefix < prefix ? 1 : 0);
                var change = (other ^ winner) & swap;
                tree[node] = other ^ change;
                winner ^= change;
                prefix ^= (prefix ^ otherPrefix) & (ulong)(long)swap;
            }
        }

        tree[0] = winner;
        return count;
    }

    /// <summary>Fills the tree below a node, and returns the winner there.</summary>
    private int Play(int node)
    {
        if (node >= _tree.Length)
            return node - _tree.Length;
        var (left, right) = (Play(2 * node), Play((2 * node) + 1));
        var leftWins = _prefixes[left] == _prefixes[right] ? BreakTie(left, right) : _prefixes[left] < _prefixes[right];
        _tree[node] = leftWins ? right : left;
        return leftWins ? left : right;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool BreakTie(int run, int other)
    {
        if (_runs[run].HasEnded || _runs[other].HasEnded)
            return !_runs[run].HasEnded;
        var order = _ordering.Compare(_runs[run].Current.Key, _runs[other].Current.Key);
        return order == 0 ? run < other : order < 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Advance(int index)
    {
        var run = _runs[index];
        if (++run.Position >= run.Count)
            run.NextBatch();
        _prefixes[index] = run.HasEnded ? ulong.MaxValue : _hasPrefixes ? _ordering.Prefix(run.Current.Key, 0) : 0;
    }

    private sealed class Cursor(IEnumerator<ArraySegment<(TKey, TValue)>> batches)
    {
        private (TKey, TValue)[] _records = [];

        public IEnumerator<ArraySegment<(TKey, TValue)>> Batches => batches;

        public int Position { get; set; }

        public int Count { get; private set; }

        public bool HasEnded => Count == 0;

        public ref (TKey Key, TValue Value) Current => ref _records[Position];

        public void NextBatch()
        {
            Position = Count = 0;
            if (batches.MoveNext())
                (_records, Count) = (batches.Current.Array!, batches.Current.Count);
        }
    }
}
