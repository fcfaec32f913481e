using System.Collections;
using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Collections.Immutable;
using Kindling.Serialization;
using static Kindling.Tests.Serialization.Graphs.Trip;

namespace Kindling.Tests.Serialization.Graphs;

public class HashedCollectionTests
{
    /// <summary>For each kind of collection that holds the keys, a function that looks one up.</summary>
    internal static Func<T, bool>[] EveryKind<T>(T[] keys, IEqualityComparer<T>? comparer)
        where T : class
    {
        var map = keys.ToDictionary(key => key, _ => 1, comparer);
        var table = new Hashtable(map, comparer as IEqualityComparer);
        return
        [
            map.ContainsKey, map.Keys.Contains, map.AsReadOnly().ContainsKey, table.ContainsKey,
            Hashtable.Synchronized(table).ContainsKey, new OrderedDictionary<T, int>(map, comparer).ContainsKey,
            new ConcurrentDictionary<T, int>(map, comparer).ContainsKey, keys.ToHashSet(comparer).Contains,
            map.ToImmutableDictionary(comparer).ContainsKey,
            map.ToImmutableDictionary(comparer).ToBuilder().ContainsKey,
            keys.ToImmutableHashSet(comparer).Contains, keys.ToImmutableHashSet(comparer).ToBuilder().Contains,
            map.ToFrozenDictionary(comparer).ContainsKey, keys.ToFrozenSet(comparer).Contains,
            keys.ToLookup(key => key, comparer).Contains, keys.ToList().ToLookup(key => key, comparer).Contains,
        ];
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(100)]
    public void Keys_that_hash_by_identity_are_found(int count)
    {
        var originals = Enumerable.Range(0, count).Select(_ => new object()).ToArray();

        var (keys, lookups) = ByBytes((originals, EveryKind(originals, null)));

        Assert.All(lookups, contains => Assert.True(keys.All(contains) && !originals.Any(contains)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(100)]
    public void The_comparer_is_kept(int count)
    {
        var keys = Enumerable.Range(0, count).Select(i => $"key{i}").ToArray();

        var lookups = ByBytes(EveryKind(keys, StringComparer.OrdinalIgnoreCase));

        Assert.All(lookups, contains => Assert.True(contains("KEY0") && !contains("other")));
    }

    [Fact]
    public void The_order_of_enumeration_is_kept()
    {
        var map = Enumerable.Range(0, 50).ToDictionary(i => $"k{i}", i => i);
        map.Remove("k3");
        map.Remove("k7");
        map["new"] = -1;
        var set = new HashSet<string?>(map.Keys) { null };
        var lookup = map.ToLookup(pair => pair.Value % 3, pair => pair.Key);
        var bag = new ConcurrentBag<int>(map.Values);

        Assert.Equal(map.ToArray(), ByBytes(map).ToArray());
        Assert.Equal(set.ToArray(), ByBytes(set).ToArray());
        Assert.Equal(lookup.SelectMany(group => group), ByBytes(lookup).SelectMany(group => group));
        Assert.Equal(bag.ToArray(), ByBytes(bag).ToArray());
    }

    [Fact]
    public void A_subclass_keeps_its_own_fields_and_may_contain_itself()
    {
        var original = new Registry("name");
        original[original] = original;

        var copy = ByBytes(original);
        copy[1] = 2;

        Assert.Equal(("name", 2), (copy.Name, copy.Count));
        Assert.Same(copy, copy[copy]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Keys_whose_hash_depends_on_other_collections_are_found(bool innerFirst)
    {
        HashSet<object>[] inner = [["a"], ["b", "c"]];
        var outer = new HashSet<HashSet<object>>(inner, HashSet<object>.CreateSetComparer());

        var copy = ByBytes<object[]>(innerFirst ? [inner[0], inner[1], outer] : [outer]);

        var sets = (HashSet<HashSet<object>>)copy[^1];
        Assert.Equal(2, sets.Count);
        Assert.True(sets.TryGetValue(["c", "b"], out _));
    }

    [Fact]
    public void Keys_that_have_become_equal_are_an_error_and_not_a_loss()
    {
        var key = new Mutable { Value = 1 };
        var set = new HashSet<Mutable> { key, new() { Value = 2 } };
        key.Value = 2;

        var error = Assert.Throws<NotCopyableException>(() => ObjectGraph.Copy(set));

        Assert.Contains("HashSet<Mutable>", error.Message);
    }

    [Fact]
    public void A_Hashtable_with_its_own_hashing_is_refused() =>
        Assert.Contains("IEqualityComparer", Refusal(new ByLength()).Message);

    private sealed class Registry(string name) : Dictionary<object, object>
    {
        public string Name => name;
    }

    private sealed record Mutable
    {
        public int Value { get; set; }
    }

    private sealed class ByLength : Hashtable
    {
        protected override int GetHash(object key) => ((string)key).Length;
    }
}
