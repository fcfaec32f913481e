using System.Numerics;
using System.Runtime.InteropServices;

namespace Kindling.Benchmarks;

/// <summary>
/// Sums by key as a careful user writes them without Kindling: one look-up a record, and a dictionary a thread.
/// </summary>
internal static class Totals
{
    public static Dictionary<TKey, TValue> Increase<TKey, TValue>(
        this Dictionary<TKey, TValue> totals, TKey key, TValue value)
        where TKey : notnull
        where TValue : struct, INumber<TValue>
    {
        CollectionsMarshal.GetValueRefOrAddDefault(totals, key, out _) += value;
        return totals;
    }

    public static Dictionary<TKey, TValue> SumByKey<TKey, TValue>(this ParallelQuery<(TKey Key, TValue Value)> pairs)
        where TKey : notnull
        where TValue : struct, INumber<TValue> =>
        pairs.Aggregate(
            () => new Dictionary<TKey, TValue>(),
            (totals, pair) => totals.Increase(pair.Key, pair.Value),
            (totals, more) => more.Aggregate(totals, (all, pair) => all.Increase(pair.Key, pair.Value)),
            totals => totals);

    public static void Append<TKey, TValue>(this Dictionary<TKey, List<TValue>> groups, TKey key, TValue value)
        where TKey : notnull =>
        (CollectionsMarshal.GetValueRefOrAddDefault(groups, key, out _) ??= []).Add(value);
}
