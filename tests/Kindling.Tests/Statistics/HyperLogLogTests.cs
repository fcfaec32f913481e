using Kindling.Serialization;
using Kindling.Statistics;

namespace Kindling.Tests.Statistics;

public class HyperLogLogTests
{
    [Theory]
    [InlineData(4, 32)]
    [InlineData(6, 6)]
    [InlineData(9, 32)]
    [InlineData(11, 14)]
    public void The_error_is_as_stated_at_every_size(int p, int sp)
    {
        const int Seeds = 200;
        var registers = 1 << p;
        int[] sizes = [registers / 8, registers / 2, registers, registers * 5 / 2, registers * 10];
        var errors = Array.ConvertAll(sizes, _ => new StatCounter());
        for (var seed = 0L; seed < Seeds; seed++)
        {
            var sketch = new HyperLogLog(p, sp);
            for (var count = 1; count <= sizes[^1]; count++)
            {
                sketch.Add(KeyTraits<long>.Instance.Hash((seed << 32) + count));
                if (Array.IndexOf(sizes, count) is >= 0 and var at)
                    errors[at].Merge(((double)sketch.Estimate() / count) - 1);
            }
        }

        var stated = 1.054 / Math.Sqrt(registers);
        Assert.All(errors, error => Assert.InRange(error.Stdev, 0, 1.2 * stated));
        Assert.All(errors, error => Assert.InRange(error.Mean, -0.3 * stated, 0.3 * stated));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(30)]
    [InlineData(33)]
    [InlineData(90)]
    [InlineData(3000)]
    public void Order_repeats_and_merging_do_not_change_the_estimate(int size)
    {
        static HyperLogLog Of(IEnumerable<ulong> hashes) =>
            hashes.Aggregate(new HyperLogLog(8, 10), (all, hash) => all.Add(hash));
        var hashes = Enumerable.Range(0, size).Select(KeyTraits<int>.Instance.Hash).ToArray();
        var expected = Of(hashes).Estimate();

        Assert.Equal(expected, Of(hashes.Reverse().Concat(hashes)).Estimate());
        Assert.Equal(expected, Of(hashes.Take(10)).Merge(Of(hashes.Skip(5))).Estimate());
        Assert.Equal(expected, Of(hashes.Skip(5)).Merge(Of(hashes.Take(10))).Estimate());
    }
}
