using Kindling.Statistics;

namespace Kindling.Tests.Statistics;

/// <summary>The expected values come from OpenJDK 17 and Commons Math 3.6.1.</summary>
public class GeneratorTests
{
    [Theory]
    [InlineData(0.0004, 42, 7009989577914752032)]
    [InlineData(0.7, -7, -6634614872578151679)]
    [InlineData(39.9, 42, 2606354473272393278)]
    [InlineData(40, 42, -1343149184627826555)]
    [InlineData(40, -7, -8939405769889924878)]
    [InlineData(57.25, -7, 7875387961732724779)]
    [InlineData(1000.5, 42, 3101555893321796931)]
    [InlineData(3000000, 42, -2439474961281158954)]
    public void Poisson_deviates_are_those_of_commons_math(double mean, long seed, long digest) =>
        Assert.Equal(digest, Digest(20000, new PoissonDeviates(mean, seed).Next));

    [Fact]
    public void Numbers_are_those_of_java()
    {
        var random = new JavaRandom(-7);

        Assert.Equal(
            (1155869324, -1817049056290694612, 15, 8, 0.14642584103164424),
            (random.NextInt(), random.NextLong(), random.NextInt(16), random.NextInt(10), random.NextDouble()));
        Assert.Equal(-831324197087543423, Digest(1000, () => random.NextInt(1_500_000_000)));
    }

    [Theory]
    [InlineData(1, 12.706204736174746)]
    [InlineData(2, 4.302652729698313)]
    [InlineData(3, 3.1824463048574763)]
    [InlineData(10, 2.228138851986303)]
    [InlineData(999, 1.9623414606812295)]
    public void Critical_values_are_those_of_commons_math(int degrees, double expected) =>
        Assert.Equal(expected, StudentT.Critical(0.95, degrees), 1e-7);

    private static long Digest(int count, Func<int> next) =>
        Enumerable.Range(0, count).Aggregate(0L, (sum, _) => (sum * 31) + next());
}
