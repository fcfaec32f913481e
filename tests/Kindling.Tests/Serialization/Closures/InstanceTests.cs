using System.Reflection;
using Kindling.Serialization;
using static Kindling.Tests.Serialization.Graphs.Trip;

namespace Kindling.Tests.Serialization.Closures;

/// <summary>Lambdas that use <c>this</c>. Each must give 42 when it travels.</summary>
public class InstanceTests
{
    public static TheoryData<string> Followed => [.. new Subject(null).Followed().Keys];

    public static TheoryData<string> Escaping => [.. new Subject(null).Escaping().Keys];

    [Theory]
    [MemberData(nameof(Followed))]
    public void Only_the_fields_that_the_code_reaches_travel(string way)
    {
        using var stream = new MemoryStream();

        Assert.Equal(42, Ship(new Subject(stream).Followed()[way])());
    }

    [Theory]
    [MemberData(nameof(Escaping))]
    public void An_instance_that_escapes_travels_whole(string way)
    {
        using var stream = new MemoryStream();

        Assert.Equal(42, Ship(new Subject(null).Escaping()[way])());
        Assert.Contains("`stream`", Refusal(new Subject(stream).Escaping()[way]).Message);
    }

    [Fact]
    public void Delegates_with_one_target_get_the_union_of_their_fields()
    {
        var pair = new Pair { Left = 1, Right = 2, Rest = Stream.Synchronized(Stream.Null) };

        var copies = ToTask(new Func<int>[] { pair.GetLeft, pair.GetRight });

        Assert.Equal([1, 2], copies.Select(function => function()));
        Assert.Same(copies[0].Target, copies[1].Target);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    public void A_target_that_is_also_a_value_travels_whole(int depth)
    {
        var pair = new Pair { Left = 1, Right = 2 };
        object value = pair;
        for (var i = 0; i < depth; i++)
            value = new[] { value };

        var (_, function) = ToTask((value, new Func<int>(pair.GetLeft)));

        Assert.Equal(2, ((Pair)function.Target!).Right);
    }

    [Fact]
    public void The_state_of_an_iterator_is_never_pruned()
    {
        using var numbers = Count(40).GetEnumerator();
        numbers.MoveNext();

        var next = Ship<Func<bool>>(numbers.MoveNext);
        next();

        Assert.Equal(41, ((IEnumerator<int>)next.Target!).Current);

        static IEnumerable<int> Count(int from)
        {
            while (true)
                yield return from++;
        }
    }

    [Fact]
    public void Assigned_fields_and_properties_are_reported_by_their_source_names()
    {
        var packed = ObjectGraph.Pack(new Subject(null).Assigning());

        Assert.Equal(["Total", "_calls"], packed.WrittenVariables.Order(StringComparer.Ordinal));
    }

    [Fact]
    public void A_finalizer_matters_only_when_the_instance_travels_whole()
    {
        var owner = new Finalizable(42);

        Assert.Equal(42, Ship<Func<int>>(owner.Get)());
        Assert.Contains("finalizer", Refusal(owner).Message);
    }

    private interface IAnswer
    {
        int Answer();
    }

    private sealed class Pair
    {
        public int Left { get; init; }

        public int Right { get; init; }

        public Stream? Rest { get; init; }

        public int GetLeft() => Left;

        public int GetRight() => Right;
    }

    private sealed class Finalizable(int value)
    {
        ~Finalizable() => GC.KeepAlive(value);

        public int Get() => value;
    }

    private abstract class Base<T>(T inherited)
    {
        protected T Inherited => inherited;

        public virtual T Replaced() => inherited;

        public virtual object Narrowed() => 0;

        public abstract TAny Generic<TAny>(Func<T, TAny> convert);

        protected T Template() => Replaced();
    }

    private sealed class Subject(Stream? stream) : Base<int>(42), IAnswer
    {
        private readonly int _field = 42;
        private readonly int _forOverride = 42;
        private readonly string _forNarrowed = "42";
        private readonly (int Left, string Right) _pair = (42, "");
        private int _calls;

        private int Property { get; } = 42;

        private int Total { get; set; }

        public long Length => stream!.Length;

        public int Answer() => _field;

        public override int Replaced() => _forOverride;

        public override string Narrowed() => _forNarrowed;

        public override TAny Generic<TAny>(Func<int, TAny> convert) => convert(_field);

        public Action Assigning() => () =>
        {
            _calls++;
            Total += _field;
        };

        public Dictionary<string, Func<int>> Followed()
        {
            var zero = 0;
            return new()
            {
                ["field"] = () => _field,
                ["field and variable"] = () => _field + zero,
                ["property"] = () => Property,
                ["struct field"] = () => _pair.Left,
                ["field of the base"] = () => Inherited,
                ["method"] = () => Answer(),
                ["method group"] = Answer,
                ["method group inside"] = () => new Func<int>(Answer)(),
                ["virtual method group inside"] = () => new Func<int>(Replaced)(),
                ["base method"] = () => base.Replaced() + zero,
                ["override"] = () => Template(),
                ["narrowed override"] = () => Parse(((Base<int>)this).Narrowed()),
                ["generic override"] = () => Generic(x => x + zero),
                ["recursion"] = () => Down(3),
                ["nested lambda"] = () => Enumerable.Range(0, 1).Sum(x => x + _field),
                ["lambda of a method"] = () => Adder(0)(),
                ["local function"] = () => Local(0),
                ["iterator"] = () => Items().Single(),
                ["async"] = () => Later().GetAwaiter().GetResult(),
                ["branch in an argument"] = () => Down(zero == 0 ? 1 : 2),
                ["assigned switch"] = () => Total = zero switch { 0 => _field, 1 => 1, 2 => 2, 3 => 3, _ => 4 },
                ["alias"] = Alias,
                ["handler"] = Handler,
                ["type name"] = () => GetType().Name.Length + 35,
                ["delegate over the base method"] = BaseDelegate(),
            };

            int Local(int x) => Inner() + x;
            int Inner() => _field + zero;
        }

        public Dictionary<string, Func<int>> Escaping()
        {
            var zero = 0;
            return new()
            {
                ["argument"] = () => Read(this),
                ["argument with a variable"] = () => Read(this) + zero,
                ["argument in a method"] = () => Indirect(),
                ["extension method group"] = () => new Func<object>(this.Itself)() is Subject s ? s._field : 0,
                ["array"] = () => new[] { this }[0]._field,
                ["field"] = () => new Holder { Value = this }.Value._field,
                ["result"] = () => Self()._field,
                ["one branch"] = () => Read(zero == 0 ? this : null!),
                ["other branch"] = () => Read(zero != 0 ? null! : this),
                ["captured alias"] = CapturedAlias,
                ["reference to an alias"] = AliasByReference,
                ["alias set in a loop"] = AliasInLoop,
                ["interface"] = () => ((IAnswer)this).Answer(),
                ["lock"] = Locked,
                ["clone"] = () => ((Subject)MemberwiseClone())._field,
                ["reflection"] = () => (int)GetType().GetField("_field", (BindingFlags)(-1))!.GetValue(this)!,
                ["iterator"] = () => Selves().Single()._field,
                ["expression tree"] = () => Enumerable.Range(0, 1).AsQueryable().Sum(x => x + _field + zero),
            };
        }

        private static int Read(Subject subject) => subject._field;

        private static int ReadByReference(ref Subject subject) => subject._field;

        private static int Parse(object text) => text is "42" ? 42 : 0;

        private Func<int> BaseDelegate() => base.Replaced;

        private int Down(int n) => n == 0 ? _field : Down(n - 1);

        private Func<int> Adder(int n) => () => n + _field;

        private int Indirect() => Read(this);

        private Subject Self() => this;

        private IEnumerable<int> Items()
        {
            yield return _field;
        }

        private IEnumerable<Subject> Selves()
        {
            yield return this;
        }

        private async Task<int> Later()
        {
            await Task.CompletedTask;
            return _field;
        }

        private int Alias()
        {
            var self = this;
            return self._field + self._calls;
        }

        private int CapturedAlias()
        {
            var self = this;
            return new Func<int>(() => self._field)();
        }

        private int AliasByReference()
        {
            var self = this;
            return ReadByReference(ref self);
        }

        private int AliasInLoop()
        {
            Subject? self = null;
            for (var i = 0; ; i++)
            {
                if (i > 0)
                    return Read(self!);
                self = this;
            }
        }

        private int Handler()
        {
            try
            {
                throw new InvalidOperationException();
            }
            catch (InvalidOperationException) when (Property > 0)
            {
                return _field;
            }
        }

        private int Locked()
        {
            lock (this)
                return _field;
        }

        private sealed class Holder
        {
            public Subject Value = null!;
        }
    }
}

file static class Extensions
{
    public static object Itself(this object value) => value;
}
