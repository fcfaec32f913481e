using System.Linq.Expressions;
using Kindling.Serialization;
using static Kindling.Tests.Serialization.Graphs.Trip;

namespace Kindling.Tests.Serialization.Closures;

public class CaptureTests
{
    [Fact]
    public void Variables_are_read_at_capture_and_objects_at_packing()
    {
        var list = new List<int>();
        var functions = new List<Func<int>>();
        for (var i = 0; i < 3; i++)
            functions.Add(Closure.Capture(() => i + list.Count));
        list.AddRange([7, 7]);

        var copies = ToTask(functions);
        list.Clear();

        Assert.Equal([2, 3, 4], copies.Select(function => function()));
    }

    [Fact]
    public void The_method_stays_the_same_and_a_lambda_without_variables_is_left_alone()
    {
        var n = 1;
        Func<int> capturing = () => n;
        Func<int> plain = () => 1;

        Assert.Equal(capturing.Method, Ship(capturing).Method);
        Assert.Same(plain, Closure.Capture(plain));
        Assert.Same(plain.Target, Ship(plain).Target);
    }

    [Fact]
    public void What_only_a_sibling_lambda_captures_stays_behind()
    {
        using var stream = new MemoryStream();
        var large = new byte[1 << 20];
        var n = 5;
        Func<long> sibling = () => stream.Length + large.Length;
        Func<int, int> function = x => x + n;

        Assert.Equal(6, Ship(function)(1));
        Assert.Equal(6, ToTask(function)(1));
        Assert.InRange(ObjectGraph.Pack(function).Bytes.Length, 1, 100);
        Assert.Same(sibling.Target, function.Target);
    }

    [Fact]
    public void Outer_scopes_are_frozen_and_pruned()
    {
        using var stream = new MemoryStream();
        Func<long> sibling = () => stream.Length;
        var outer = 10;
        var functions = new List<Func<int>>();
        foreach (var inner in new[] { 1, 2 })
        {
            functions.Add(Closure.Capture(() => outer + inner));
            outer += 10;
        }

        Assert.Equal([11, 22], ToTask(functions).Select(function => function()));
        Assert.Equal(0, sibling());
    }

    [Fact]
    public void Captured_lambdas_and_local_functions_are_frozen_too()
    {
        using var stream = new MemoryStream();
        var (a, b) = (1, 10);
        Func<int> lambda = () => a;
        var frozen = Closure.Capture(() => lambda() + Local());
        (a, b) = (2, 20);

        Assert.Equal(11, ToTask(frozen)());
        Assert.Equal(0, Unused());

        int Local() => b;
        long Unused() => stream.Length;
    }

    [Fact]
    public void A_lambda_may_call_itself()
    {
        Func<int, int> factorial = null!;
        factorial = n => n == 0 ? 1 : n * factorial(n - 1);
        var frozen = Closure.Capture(factorial);
        factorial = _ => -1;

        Assert.Equal(120, ToTask(frozen)(5));
    }

    [Fact]
    public void A_nested_lambda_that_already_ran_sees_the_frozen_variable()
    {
        var n = 1;
        Func<int[], int> function = items => items.Sum(x => x + n);
        Assert.Equal(1, function([0]));
        var frozen = Closure.Capture(function);
        n = 2;

        Assert.Equal(1, frozen([0]));
        Assert.Empty(ObjectGraph.Pack(frozen).WrittenVariables);
    }

    [Fact]
    public async Task Async_lambdas_and_iterators_reach_their_variables()
    {
        using var stream = new MemoryStream();
        Func<long> sibling = () => stream.Length;
        var (a, b) = (3, 4);
        await Task.Yield();
        var waiting = Ship(async () =>
        {
            await Task.Yield();
            return a;
        });

        Assert.Equal(3, await waiting());
        Assert.Equal([4, 5], Ship<Func<IEnumerable<int>>>(Items)());
        Assert.Equal(0, sibling());

        IEnumerable<int> Items()
        {
            yield return b;
            yield return new Func<int>(() => b + 1)();
        }
    }

    [Fact]
    public void Generic_methods_and_local_functions_work()
    {
        Assert.Equal(("a", 1), Ship(Pair<string, int>("a"))(1));
        Assert.Equal((2.5, "b"), Ship(Pair<double, string>(2.5))("b"));
        Assert.Equal("x", Ship(Identity<string>())("x"));

        static Func<T, T> Identity<T>() => x => x;

        static Func<TRight, (TLeft, TRight)> Pair<TLeft, TRight>(TLeft left)
        {
            return right => With(right);

            (TLeft, TOther) With<TOther>(TOther other) => (left, other);
        }
    }

    [Fact]
    public void An_expression_tree_inside_a_lambda_reads_its_variable()
    {
        var n = 7;
        var function = Ship(() => ((Expression<Func<int>>)(() => n)).Compile()());

        Assert.Equal(7, function());
    }

    [Fact]
    public void The_parts_of_a_multicast_delegate_share_their_variables()
    {
        var total = 1;
        Func<int> function = () => total += 10;
        function += () => total *= 2;
        var frozen = Closure.Capture(function);
        total = 100;

        Assert.Equal(22, ToTask(frozen)());
    }

    [Fact]
    public void Method_groups_of_every_kind_work()
    {
        Assert.Equal(3, Ship<Func<int, int>>(Math.Abs)(-3));
        Assert.True(Ship<Func<string, bool>>(new HashSet<string> { "a" }.Contains)("a"));
        Assert.Equal(2, Ship<Func<int, int>>(new[] { 1, 2 }.ElementAt)(1));
        Assert.Equal(1, Ship<Func<int, int>>(5.CompareTo)(3));
        Assert.Equal("(a, 1)", Ship<Func<string>>(("a", 1).ToString)());
        Assert.True(Ship<Func<string, bool>>("abc".Contains)("b"));
    }

    [Fact]
    public void Long_chains_of_functions_do_not_overflow_the_stack()
    {
        var n = 1;
        Func<int> composed = () => n;
        var wrapped = composed;
        for (var i = 0; i < 20_000; i++)
        {
            var previous = composed;
            composed = () => previous();
            wrapped = new Func<int>(wrapped);
        }

        Assert.Equal(composed.Method, Ship(composed).Method);
        var depth = 0;
        for (var link = Ship(wrapped); link.Target is Func<int> inner; link = inner)
            depth++;
        Assert.Equal(20_000, depth);
    }

    [Fact]
    public void Assigned_variables_are_reported_and_the_drivers_stay_unchanged()
    {
        var (counter, hits, parsed, read) = (0, 0, 0, 1);
        var pair = (Left: 0, Right: 0);
        var unit = TimeSpan.FromSeconds(1);
        Action<int> function = x =>
        {
            var own = read + unit.Seconds;
            Action nested = () => counter += x + own++;
            nested();
            Interlocked.Increment(ref hits);
            _ = int.TryParse("1", out parsed);
            pair.Left++;
        };

        var packed = ObjectGraph.Pack(Closure.Capture(function));
        ((Action<int>)packed.Unpack(null))(5);

        Assert.Equal(["counter", "hits", "pair", "parsed"], packed.WrittenVariables.Order());
        Assert.Equal((0, 0, 0, 0), (counter, hits, parsed, pair.Left));
    }

    [Fact]
    public void A_compiled_expression_is_refused_but_its_tree_travels()
    {
        Expression<Func<string, int>> tree = text => Math.Abs(text.Length - 5);

        Assert.Contains("compile it inside MapPartitions", Refusal(Closure.Capture(tree.Compile())).Message);
        Assert.Contains("MapPartitions", Refusal(tree.Compile(preferInterpretation: true)).Message);
        Assert.Equal(3, Ship(() => tree.Compile()("ab"))());
    }
}
