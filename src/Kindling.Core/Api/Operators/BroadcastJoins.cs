using System.Runtime.CompilerServices;
using Kindling.Api;
using Kindling.Lineage;
using Kindling.Serialization;

namespace Kindling;

/// <summary>A join without a shuffle, for when one side is small.</summary>
public static class BroadcastJoins
{
    /// <summary>
    /// The same rows as <c>Join</c>, in the partitions and order of <paramref name="rdd"/>. A job collects
    /// <paramref name="other"/> at once, and its pairs are broadcast: they must fit in memory, and nobody may change
    /// them.
    /// </summary>
    public static Rdd<(TKey Key, (TLeft Left, TRight Right) Value)> BroadcastJoin<TKey, TLeft, TRight>(
        this Rdd<(TKey Key, TLeft Value)> rdd, Rdd<(TKey Key, TRight Value)> other,
        [CallerFilePath] string callerFile = "", [CallerLineNumber] int callerLine = 0)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        ArgumentNullException.ThrowIfNull(other);
        KeyTraits<TKey>.Instance.RequireMatchable();
        CallSite site = new(nameof(BroadcastJoin), callerFile, callerLine);
        var groups = new KeyedMap<TKey, List<TRight>>();
        foreach (var (key, value) in Collecting.Collect(other, site))
        {
            if (groups.TryGetValue(key, out var group))
                group.Add(value);
            else
                groups[key] = [value];
        }

        var table = rdd.Context.Broadcast(groups);
        return new FlatMapRdd<(TKey Key, TLeft Value), (TKey, (TLeft, TRight))>(
            site, rdd, left => Rows(left.Key, left.Value, table.Value), keepsKeys: true);
    }

    private static (TKey, (TLeft, TRight))[] Rows<TKey, TLeft, TRight>(
        TKey key, TLeft left, KeyedMap<TKey, List<TRight>> table)
    {
        if (!table.TryGetValue(key, out var rights))
            return [];
        var rows = new (TKey, (TLeft, TRight))[rights.Count];
        for (var i = 0; i < rows.Length; i++)
            rows[i] = (key, (left, rights[i]));
        return rows;
    }
}
