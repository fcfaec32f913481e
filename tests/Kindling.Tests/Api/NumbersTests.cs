using System.Numerics;

namespace Kindling.Tests.Api;

public class NumbersTests
{
    [Theory]
    [MemberData(nameof(TestContexts.AllModes), MemberType = typeof(TestContexts))]
    public void A_sum_has_the_type_of_the_records(Mode mode)
    {
        using var sc = TestContexts.Start(mode);

        Assert.Equal(4950, sc.Range(0, 100, 1, 3).Sum());
        Assert.Equal(0.3m, sc.Parallelize([0.1m, 0.2m], 3).Sum());
        Assert.Equal(BigInteger.Pow(2, 101), sc.Parallelize([BigInteger.Pow(2, 100), BigInteger.Pow(2, 100)]).Sum());
        Assert.Equal(0, sc.EmptyRdd<double>().Sum());
    }

    [Theory]
    [InlineData(Mode.Fused, 1)]
    [InlineData(Mode.Unfused, 1)]
    [InlineData(Mode.Fused, 2)]
    public void A_sum_that_overflows_throws(Mode mode, int slices)
    {
        using var sc = TestContexts.Start(mode);

        var error = Assert.Throws<SparkException>(() => sc.Parallelize([int.MaxValue, 1], slices).Sum());

        Assert.IsType<OverflowException>(error.InnerException);
    }
}
