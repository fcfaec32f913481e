using Kindling.Memory;
using Kindling.Serialization;
using Kindling.Shuffle;

namespace Kindling.Tests.Shuffle;

public class KeyIndexTests
{
    [Fact]
    public void Integers_are_numbered_as_by_a_dictionary_whether_dense_sparse_or_changing()
    {
        Check((random, _) => random.NextInt64(long.MinValue, long.MaxValue) >> random.Next(64));
        Check((random, _) => random.Next(-9000, 9000));
        Check((_, i) => (long)i);
        Check((_, i) => -3 * i);
        Check((_, i) => (long)i << 20);
        Check((random, i) => i % 9001 == 9000 ? random.NextInt64() : i);
        Check((random, i) => i == 20_000 ? 400_000 : (i * 2) + random.Next(3));
        Check((random, _) => long.MaxValue - random.Next(20_000));
        Check((random, _) => unchecked(long.MaxValue + random.Next(-9000, 9000)));
        Check((random, _) => (uint)random.Next(-9000, 9000));
    }

    [Fact]
    public void Other_keys_without_references_are_numbered_as_by_a_dictionary()
    {
        Check((random, _) => (byte)random.Next());
        Check((random, _) => (random.Next(-40, 40), random.Next(-2, 2), random.Next(-40, 40)));
        Check((random, _) => ((long)random.Next(100), (short)random.Next(100)));
        Check((random, _) => random.Next(50) == 0 ? double.NaN : random.Next(-3000, 3000) * -0.5);
        Check((random, _) => new decimal(random.Next(1000) * 10, 0, 0, false, (byte)random.Next(3)));
    }

    [Fact]
    public void Strings_of_every_length_and_script_are_numbered_as_by_a_dictionary()
    {
        // Strings that differ in one character, at any place, must not share a fingerprint.
        Check((random, _) => random.Next(500) == 0 ? null : Text(random, "\0aÿĀ\ud800"));
        Check((random, _) => new string(random.GetItems<char>("ab", random.Next(14))));
    }

    [Fact]
    public void Composite_keys_are_numbered_as_by_a_dictionary()
    {
        Check((random, _) => (Text(random, "bé한"), random.Next(5)));
        Check((random, _) => random.GetItems<byte>([0, 1], random.Next(14)));
        Check(
            (random, _) =>
                random.Next(3) == 0 ? new Weighted(Text(random, "b"), random.Next(9)) : new Named(Text(random, "bc")));
        Check((random, _) => new Colliding(random.Next(300)), count: 2000);
    }

    private static string Text(Random random, string odd)
    {
        var text = new string('a', random.Next(16)).ToCharArray();
        for (var changes = random.Next(3); changes > 0 && text.Length > 0; changes--)
            text[random.Next(text.Length)] = odd[random.Next(odd.Length)];
        return new(text);
    }

    private static void Check<TKey>(Func<Random, int, TKey> next, int count = 40_000)
    {
        var budget = new MemoryBudget(1 << 30, 1, 0.5);
        var random = new Random(7);
        var traits = KeyTraits<TKey>.Instance;
        using (var workspace = new Workspace(new(budget)))
        {
            var index = new KeyIndex<TKey>(workspace);
            foreach (var length in new[] { count, count / 4 })
            {
                var expected = new Dictionary<ValueTuple<TKey>, int>(
                    EqualityComparer<ValueTuple<TKey>>.Create(
                        (a, b) => traits.Equals(a.Item1, b.Item1), key => traits.GetHashCode(key.Item1)));
                for (var done = 0; done < length;)
                {
                    var add = random.Next(5) > 0;
                    var batch = Enumerable.Range(done, random.Next(1, 257))
                        .Select(i => (Key: next(random, i), 0))
                        .ToArray();
                    var wanted = batch.Select(pair => add && expected.TryAdd(new(pair.Key), expected.Count)
                        ? expected.Count - 1
                        : expected.GetValueOrDefault(new(pair.Key), -1)).ToArray();
                    Assert.True(wanted.AsSpan().SequenceEqual(index.Lookup<int>(batch, add).AsSpan(0, batch.Length)));
                    done += batch.Length;
                }

                Assert.Equal(expected.Count, index.Count);
                Assert.True(expected.All(pair => traits.Equals(pair.Key.Item1, index.KeyOf(pair.Value))));
                index.Clear();
            }
        }

        Assert.Equal(0, budget.Used);
        budget.Close();
    }

    private record Named(string Name);

    private sealed record Weighted(string Name, double Weight) : Named(Name);

    private sealed record Colliding(int Id)
    {
        public bool Equals(Colliding? other) => other?.Id == Id;

        public override int GetHashCode() => 1;
    }
}
