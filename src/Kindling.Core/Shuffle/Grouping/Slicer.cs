using Kindling.Storage;

namespace Kindling.Shuffle;

/// <summary>The pairs of some keys, from every side.</summary>
internal sealed record Slice<TKey>(KeyedInput<TKey>[] Sides, bool HasOneKey);

/// <summary>
/// Cuts the sides of a grouping or join by key until each slice is small enough, or has only one key. The parts stay
/// in memory while the budget allows, so this both fits the work to the processor's cache and spills it.
/// </summary>
internal sealed class Slicer<TKey>(Func<KeyedInput<TKey>[], long> load, long limit)
{
    private const int MostParts = 256;

    public IEnumerable<Slice<TKey>> Slices(KeyedInput<TKey>[] sides, int level = 0) =>
        load(sides) <= limit || level == KeySplit<TKey>.DeepestLevel
            ? [new(sides, HasOneKey: false)]
            : Cut(sides, level);

    private IEnumerable<Slice<TKey>> Cut(KeyedInput<TKey>[] sides, int level)
    {
        // A quarter more parts than the size calls for, since they are never quite even.
        var parts = (int)Math.Clamp(Math.Ceiling(1.25 * load(sides) / limit), 2, MostParts);
        var largest = sides.MaxBy(side => side.Stored?.Records ?? 0)!;
        var split = new KeySplit<TKey>(parts, level) { Pivot = largest.CommonKey() };
        var stores = new List<BucketStore>();
        try
        {
            foreach (var side in sides)
                stores.Add(side.Write(split));
            for (var part = 0; part <= split.PivotPart; part++)
            {
                if (stores.TrueForAll(store => store.IsEmpty(part)))
                    continue;
                var cut = sides.Select((side, i) => side.Over(stores[i][part])).ToArray();
                foreach (var slice in part == split.PivotPart ? [new(cut, HasOneKey: true)] : Slices(cut, level + 1))
                    yield return slice;
            }
        }
        finally
        {
            stores.ForEach(store => store.Dispose());
        }
    }
}
