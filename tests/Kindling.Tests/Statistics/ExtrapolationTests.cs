using Kindling.Statistics;

namespace Kindling.Tests.Statistics;

public class ExtrapolationTests
{
    private const int Partitions = 20;
    private const int Seeds = 400;

    [Theory]
    [InlineData(1, 0.95, 0)]
    [InlineData(2, 0.5, 0)]
    [InlineData(10, 0.95, 0)]
    [InlineData(18, 0.9, 0)]
    [InlineData(3, 0.95, 1)]
    [InlineData(10, 0.8, 1)]
    public void Bounds_hold_about_as_often_as_stated(int finished, double confidence, double unevenness)
    {
        var whole = new Extrapolation(finished, Partitions, confidence);
        var held = new int[3];
        for (var seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var parts = Enumerable.Range(0, Partitions).Select(_ => Partition(random, unevenness)).ToArray();
            var (seen, all) = (parts[..finished], parts.Aggregate(new StatCounter(), (sum, part) => sum.Merge(part)));
            var count = whole.Count(seen.Sum(part => part.Count), seen.Sum(part => Math.Pow(part.Count, 2)));
            held[0] += Holds(count, all.Count);
            held[1] += Holds(whole.Sum(seen), all.Sum);
            held[2] += Holds(whole.Mean(seen), all.Mean);
        }

        // Too low by three standard errors is a fault, and so are bounds so wide that they say nothing.
        var noise = 3 * Math.Sqrt(confidence * (1 - confidence) / Seeds);
        Assert.All(
            held, times => Assert.InRange((double)times / Seeds, confidence - noise, ((1 + confidence) / 2) + noise));
    }

    [Fact]
    public void With_too_little_seen_the_bounds_are_infinite()
    {
        var (none, half) = (new Extrapolation(0, 2, 0.95), new Extrapolation(1, 2, 0.95));

        Assert.Equal(new(0, 0, 0, double.PositiveInfinity), none.Count(0, 0));
        Assert.Equal(new(0, 0, double.NegativeInfinity, double.PositiveInfinity), none.Sum([]));
        Assert.Equal(new(0, 0, double.NegativeInfinity, double.PositiveInfinity), half.Mean([new()]));
        Assert.Equal(new(3, 0.95, double.NegativeInfinity, double.PositiveInfinity), half.Mean([new([3])]));
        Assert.Equal(new(10, 1, 5, double.PositiveInfinity), new Extrapolation(1, 2, 1).Count(5, 25));
    }

    private static int Holds(BoundedDouble bounds, double truth) => bounds.Low <= truth && truth <= bounds.High ? 1 : 0;

    private static StatCounter Partition(Random random, double unevenness)
    {
        var (chance, offset) = (0.3 + (unevenness * (random.NextDouble() - 0.5) / 2), unevenness * random.NextDouble());
        return new(Enumerable.Range(0, 150).Where(_ => random.NextDouble() < chance)
            .Select(_ => offset + random.NextDouble()));
    }
}
