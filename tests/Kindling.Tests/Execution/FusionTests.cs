namespace Kindling.Tests.Execution;

public class FusionTests
{
    [Fact]
    public void Fused_loops_iterators_and_linq_agree_on_random_pipelines()
    {
        using var fused = TestContexts.Start(Mode.Fused);
        using var unfused = TestContexts.Start(Mode.Unfused);
        using var switching = TestContexts.With(("kindling.fusion.threshold", "40"));
        for (var seed = 0; seed < 120; seed++)
        {
            foreach (var sc in new[] { fused, unfused, switching })
            {
                var random = new Random(seed);
                var (rdd, linq) = RandomSource(sc, random);
                for (var steps = random.Next(7); steps > 0; steps--)
                    (rdd, linq) = RandomStep(rdd, linq, random);
                CheckRandomAction(rdd, [.. linq], random);
            }
        }

        Assert.InRange(fused.Executor.Loops.Compiled, 100, int.MaxValue);
        Assert.InRange(switching.Executor.Loops.Compiled, 20, int.MaxValue);
        Assert.Equal(0, unfused.Executor.Loops.Compiled);
    }

    [Fact]
    public void A_loop_is_shared_by_jobs_that_differ_only_in_what_they_capture()
    {
        using var sc = TestContexts.Start(Mode.Fused);
        for (var add = 0; add < 5; add++)
            Assert.Equal([add, add + 1L], sc.Range(0, 2).Map(x => x + add).Collect());
        Assert.Equal(1, sc.Executor.Loops.Compiled);
    }

    [Fact]
    public void A_small_job_compiles_nothing_and_a_large_one_does()
    {
        using var sc = TestContexts.Start();
        Assert.Equal(100, sc.Range(0, 100).Map(x => x + 1).Count());
        Assert.Equal(0, sc.Executor.Loops.Compiled);
        Assert.Equal(1_000_000, sc.Range(0, 1_000_000).Map(x => x + 1).Count());
        Assert.Equal(1, sc.Executor.Loops.Compiled);
    }

    [Theory]
    [InlineData(Mode.Fused)]
    [InlineData(Mode.Unfused)]
    public void Every_kind_of_delegate_is_called_as_itself(Mode mode)
    {
        using var sc = TestContexts.Start(mode);
        var words = sc.Parallelize(["a", "bb"], 1);
        Func<string, int> multicast = word => -1;
        multicast += word => word.Length;
        Func<object, string> variant = value => $"<{value}>";

        Assert.Equal([1, 2], words.Map(multicast).Collect());
        Assert.Equal(["<a>", "<bb>"], words.Map<string, object>(variant).Collect());
        Assert.Equal(["base a", "base bb"], words.Map(new Derived().BaseGreeting()).Collect());
        Assert.Equal(["derived a", "derived bb"], words.Map(((Base)new Derived()).Greet).Collect());
        Assert.Equal([11, 12], words.Map(new Offset(10).Add).Collect());
        Assert.Equal([true, false], words.Map(new[] { "a" }.AsEnumerable().Contains).Collect());
        Assert.Equal([false, false], words.Map(string.IsNullOrEmpty).Collect());
        Assert.Equal(["a", "bb"], words.FlatMap<string, object>(word => word.Split(' ')).Collect());
    }

    [Theory]
    [InlineData(Mode.Fused)]
    [InlineData(Mode.Unfused)]
    public void Records_pass_all_steps_one_at_a_time_and_sequences_are_disposed(Mode mode)
    {
        using var sc = TestContexts.Start(mode);
        var trace = sc.CollectionAccumulator<string>();
        IEnumerable<long> Twice(long x)
        {
            try
            {
                yield return x;
                yield return -x;
            }
            finally
            {
                trace.Add($"end {x}");
            }
        }

        sc.Range(1, 3, 1, 1).FlatMap(Twice).Foreach(x => trace.Add($"{x}"));

        Assert.Equal(["1", "-1", "end 1", "2", "-2", "end 2"], trace.Value);
    }

    [Theory]
    [InlineData(long.MinValue, long.MaxValue, 1L << 62, 4)]
    [InlineData(long.MaxValue, long.MinValue, long.MinValue, 2)]
    [InlineData(long.MaxValue - 3, long.MaxValue, 2, 2)]
    public void A_fused_range_ends_rightly_at_the_limits_of_long(long start, long end, long step, int count)
    {
        using var sc = TestContexts.Start(Mode.Fused);
        Assert.Equal(
            Enumerable.Range(0, count).Select(i => start + (i * step)), sc.Range(start, end, step, 1).Collect());
    }

    [Fact]
    public void A_long_run_of_unoptimised_functions_is_reported_once()
    {
        var log = new CapturedLog();
        using var sc = TestContexts.Start(Mode.Fused, log: log);
        sc.Executor.Loops.Clock = new RushingClock();

        Assert.Equal(1000, sc.Range(0, 1000).Map(x => x + 1).Count());

#if DEBUG
        Assert.Contains("-c Release", Assert.Single(log.Warnings), StringComparison.Ordinal);
#else
        Assert.Empty(log.Warnings);
#endif
    }

    private static (Rdd<long>, IEnumerable<long>) RandomSource(SparkContext sc, Random random)
    {
        var (start, count, slices) =
            (random.Next(-50, 50), random.Next(4) == 0 ? random.Next(3) : random.Next(700), random.Next(1, 5));
        var numbers = Enumerable.Range(0, count).Select(i => start + (3L * i));
        return (random.Next(2) == 0 ? sc.Range(start, start + (3L * count), 3, slices) : sc.Parallelize(numbers, slices), numbers);
    }

    private static (Rdd<long>, IEnumerable<long>) RandomStep(Rdd<long> rdd, IEnumerable<long> linq, Random random)
    {
        long n = random.Next(2, 6);
        (Rdd<long>, IEnumerable<long>) Map(Func<long, long> f) => (rdd.Map(f), linq.Select(f));
        (Rdd<long>, IEnumerable<long>) Filter(Func<long, bool> f) => (rdd.Filter(f), linq.Where(f));
        (Rdd<long>, IEnumerable<long>) FlatMap(Func<long, IEnumerable<long>> f) => (rdd.FlatMap(f), linq.SelectMany(f));
        return random.Next(12) switch
        {
            0 => Map(x => (x * n) + 1),
            1 => Map(x => x ^ (x >> 3)),
            2 => Map(Math.Abs),
            3 => Filter(x => x % n != 0),
            4 => Filter(x => x > 200),
            5 => FlatMap(x => x % n == 0 ? Array.Empty<long>() : new[] { x, -x }),
            6 => FlatMap(x => Enumerable.Repeat(x, (int)(x & 1))),
            7 =>
                (rdd.Map(x => $"{x}").Filter(text => text.Length != n).Map(long.Parse), linq.Where(x => $"{x}".Length != n)),
            8 =>
                (rdd.KeyBy(x => x % n).MapValues(x => x * 2).Map(pair => pair.Key + pair.Value), linq.Select(x => (x % n) + (x * 2))),
            9 =>
                (rdd.KeyBy(x => $"{x}").FlatMapValues(x => new List<long> { x, n }).Values(), linq.SelectMany(x => new[] { x, n })),
            10 => (rdd.MapPartitions(records => records.Select(x => x - n)), linq.Select(x => x - n)),
            _ => (rdd.Cache(), linq),
        };
    }

    private static void CheckRandomAction(Rdd<long> rdd, long[] expected, Random random)
    {
        switch (random.Next(6))
        {
            case 0:
                Assert.Equal(expected.Length, rdd.Count());
                break;
            case 1 when expected.Length > 0:
                // Joining text is associative but not commutative, so this checks the order too.
                Assert.Equal(string.Join(',', expected), rdd.Map(x => $"{x}").Reduce((a, b) => $"{a},{b}"));
                Assert.Equal(expected.Sum(), rdd.Reduce((a, b) => a + b));
                break;
            case 2:
                var sums = expected.GroupBy(x => x & 7).Select(group => (group.Key, group.Sum()));
                Assert.Equal(sums.Order(), rdd.KeyBy(x => x & 7).ReduceByKey((a, b) => a + b).Collect().Order());
                break;
            case 3:
                Assert.Equal(expected.OrderDescending().Take(5), rdd.Top(5));
                Assert.Equal(expected.Take(50), rdd.Take(50));
                break;
            default:
                Assert.Equal(expected, rdd.Collect());
                break;
        }
    }

    private readonly record struct Offset(int Amount)
    {
        public int Add(string word) => Amount + word.Length;
    }

    private class Base
    {
        public virtual string Greet(string name) => "base " + name;
    }

    private sealed class Derived : Base
    {
        public override string Greet(string name) => "derived " + name;

        public Func<string, string> BaseGreeting() => base.Greet;
    }

    private sealed class RushingClock : TimeProvider
    {
        private long _now;

        public override long GetTimestamp() => Interlocked.Add(ref _now, 10 * TimestampFrequency);
    }
}
