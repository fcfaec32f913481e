using System.Collections.Concurrent;

namespace Kindling.Tests.Api;

public sealed class ApproximatingTests : IDisposable
{
    // Tasks get copies of what they capture, so they find their gate by its name.
    private static readonly ConcurrentDictionary<Guid, TaskCompletionSource> Gates = new();

    private readonly SparkContext _sc = TestContexts.Start();
    private readonly Guid _gate = Guid.NewGuid();

    public ApproximatingTests() => Gates[_gate] = new();

    public void Dispose()
    {
        Gates[_gate].TrySetResult();
        _sc.Dispose();
    }

    [Fact]
    public void A_job_that_ends_in_time_is_exact()
    {
        var numbers = _sc.Range(0, 100, 1, 7);
        var never = Timeout.InfiniteTimeSpan;

        var count = numbers.CountApprox(TimeSpan.MaxValue);

        Assert.True(count.IsInitialValueFinal);
        Assert.Equal(new(100, 1, 100, 100), count.InitialValue);
        Assert.Equal("(final: [100.000, 100.000])", count.ToString());
        Assert.Equal(4950, numbers.SumApprox(never).InitialValue.Low, 1e-9);
        Assert.Equal(49.5, numbers.MeanApprox(never).GetFinalValue().High, 1e-9);
        Assert.Equal(34, numbers.Map(x => new[] { x % 3 }).CountByValueApprox(never).InitialValue[[0]].Mean);
        Assert.Equal(10, numbers.KeyBy(x => x < 10 ? null : "big").CountByKeyApprox(never).InitialValue[null].Mean);
        Assert.Equal(new(0, 1, 0, 0), _sc.EmptyRdd<int>().CountApprox(TimeSpan.Zero).InitialValue);
    }

    [Fact]
    public void At_the_timeout_the_finished_partitions_give_an_estimate()
    {
        // A try that times out before both free partitions end leaves a thread waiting, so each has its own context.
        for (var timeout = TimeSpan.FromMilliseconds(50); ; timeout *= 2)
        {
            using var sc = TestContexts.Start(master: "local[4]");
            var partial = HeldFrom(2, sc.Range(0, 4000, 1, 4)).Map(x => x % 2).CountByValueApprox(timeout, 0.9);
            if (!partial.InitialValue.TryGetValue(0, out var bounds) || bounds.High > 2100)
                continue;
            Gates[_gate].SetResult();

            Assert.False(partial.IsInitialValueFinal);
            Assert.Equal((2000, 0.9), (bounds.Mean, bounds.Confidence));
            Assert.InRange(bounds.Low, 1900, 1999);
            Assert.InRange(bounds.High, 2001, 2100);
            Assert.Equal(new(2000, 1, 2000, 2000), partial.GetFinalValue()[1]);
            return;
        }
    }

    [Fact]
    public async Task The_exact_result_follows()
    {
        var heard = new TaskCompletionSource<double>();
        var partial = HeldFrom(0, _sc.Range(0, 10)).CountApprox(TimeSpan.Zero).Map(bounds => bounds.High);
        partial.OnComplete(heard.SetResult).OnFail(heard.SetException);

        Gates[_gate].SetResult();

        Assert.Equal(double.PositiveInfinity, partial.InitialValue);
        Assert.Equal(10, await heard.Task);
    }

    [Fact]
    public async Task A_failure_is_thrown_before_the_timeout_and_reported_after_it()
    {
        var heard = new TaskCompletionSource<Exception>();
        var failing = HeldFrom(0, _sc.Range(0, 10)).Map(x => 1 / x);
        var partial = failing.SumApprox(TimeSpan.Zero);
        partial.OnFail(heard.SetResult);

        Gates[_gate].SetResult();

        Assert.IsType<DivideByZeroException>((await heard.Task).InnerException);
        Assert.Throws<SparkException>(() => partial.GetFinalValue());
        Assert.Throws<SparkException>(() => failing.MeanApprox(Timeout.InfiniteTimeSpan));
    }

    [Fact]
    public void An_evaluator_gets_each_partitions_result_once()
    {
        var partial =
            _sc.RunApproximateJob(_sc.Range(0, 4, 1, 2), (_, numbers) => numbers.Sum(), new Lister(), TimeSpan.Zero);

        Assert.Equal([(0, 1), (1, 5)], partial.GetFinalValue());
    }

    [Theory]
    [InlineData(-0.1, 1)]
    [InlineData(1.1, 1)]
    [InlineData(double.NaN, 1)]
    [InlineData(0.9, -1)]
    public void A_bad_confidence_or_timeout_is_refused(double confidence, int seconds)
    {
        var (numbers, timeout) = (_sc.Range(0, 1), TimeSpan.FromSeconds(seconds));

        Assert.Throws<ArgumentOutOfRangeException>(() => numbers.CountApprox(timeout, confidence));
        Assert.Throws<ArgumentOutOfRangeException>(() => numbers.CountByValueApprox(timeout, confidence));
    }

    private Rdd<long> HeldFrom(int first, Rdd<long> rdd)
    {
        var gate = _gate;
        return rdd.MapPartitionsWithIndex((index, records) =>
        {
            if (index >= first)
                Gates[gate].Task.Wait(TaskContext.Get().CancellationToken);
            return records;
        });
    }

    private sealed class Lister : ApproximateEvaluator<long, (int, long)[]>
    {
        private readonly List<(int, long)> _results = [];

        public override void Merge(int outputId, long taskResult) => _results.Add((outputId, taskResult));

        public override (int, long)[] CurrentResult() => [.. _results.Order()];
    }
}
