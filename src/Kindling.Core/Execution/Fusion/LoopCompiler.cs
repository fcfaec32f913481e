using System.Collections;
using System.Diagnostics;
using System.Linq.Expressions;
using System.Reflection;
using static System.Linq.Expressions.Expression;

namespace Kindling.Execution;

/// <summary>
/// Writes one loop for a feed, its steps and a sink. It calls each lambda's method directly, so the JIT inlines
/// user code. Records go through one at a time, so order and exceptions are those of the iterators.
/// </summary>
internal sealed class LoopCompiler
{
    private const BindingFlags Any = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance;

    private readonly LoopShape _shape;
    private readonly ParameterExpression _targets = Parameter(typeof(object[]), "targets");
    private readonly ParameterExpression _task = Parameter(typeof(TaskContext), "task");
    private readonly ParameterExpression _anyFeed = Parameter(typeof(Feed), "feed");
    private readonly ParameterExpression _anySink = Parameter(typeof(Sink), "sink");
    private readonly List<ParameterExpression> _locals = [];
    private readonly List<Expression> _before = [];
    private readonly List<Expression> _after = [];
    private readonly ParameterExpression _feed;
    private readonly ParameterExpression _sink;

    // A loop of plain arithmetic cannot fail or be slow, so it need not note its step or look for cancellation.
    private readonly bool _isPlain;

    private LoopCompiler(LoopShape shape)
    {
        _shape = shape;
        _feed = Hoist(Convert(_anyFeed, shape.FeedType));
        _sink = Hoist(Convert(_anySink, shape.SinkType));
        _isPlain = shape.Methods[..^1].All(PlainArithmetic.Is)
            && !shape.Kinds.Any(kind => kind is StepKind.FlatMap or StepKind.FlatMapValues);
    }

    public static FusedLoop Compile(LoopShape shape)
    {
        var compiler = new LoopCompiler(shape);
        var loop = compiler.FeedLoop();
        var body = Block(typeof(void), compiler._locals, [.. compiler._before, loop, .. compiler._after]);
        var parameters = new[] { compiler._anyFeed, compiler._targets, compiler._anySink, compiler._task };
        return Lambda<FusedLoop>(body, "FusedLoop", parameters).Compile();
    }

    /// <summary>A piece is never empty, so the test is at the loop's end.</summary>
    private LoopExpression FeedLoop()
    {
        var end = Label();
        var count = Field(_feed, nameof(Feed.Count));
        Expression next, isLast;
        if (_shape.FeedType == typeof(RangeFeed))
        {
            var stride = Hoist(Field(_feed, nameof(RangeFeed.Stride)));
            next = Hoist(Field(_feed, nameof(RangeFeed.First)));
            isLast = Equal(AddAssign(next, stride), Hoist(Add(next, Multiply(Convert(count, typeof(long)), stride))));
        }
        else if (_shape.FeedType.GetGenericTypeDefinition() == typeof(BatchFeed<>))
        {
            var records = Hoist(Field(_feed, nameof(BatchFeed<>.Records)));
            var index = Hoist(Field(_feed, nameof(BatchFeed<>.Offset)));
            next = Call(_shape.FeedType, nameof(BatchFeed<>.Take), null, records, index);
            isLast = Equal(PreIncrementAssign(index), Hoist(Add(index, count)));
        }
        else
        {
            var records = Hoist(Field(_feed, nameof(SequenceFeed<>.Records)));
            var ended = Block(Assign(Field(_feed, nameof(SequenceFeed<>.Ended)), Constant(true)), Break(end));
            next = Block(Enter(-1), IfThen(Not(MoveNext(records)), ended), Property(records, "Current"));
            isLast = Equal(PreDecrementAssign(Hoist(count)), Constant(0));
        }

        var isQuick = _isPlain && (_shape.Methods[^1] is null || PlainArithmetic.Is(_shape.Methods[^1]));
        return Loop(
            Block(
                isQuick ? Empty() : CheckCancellation(),
                Let(next, record => Steps(0, record)),
                IfThen(isLast, Break(end))),
            end);
    }

    /// <summary>The steps from <paramref name="index"/> on, and the sink, for one record.</summary>
    private Expression Steps(int index, Expression record)
    {
        if (index == _shape.Kinds.Length)
            return Block(Enter(-1), Consume(record));
        var kind = _shape.Kinds[index];
        var argument = kind is StepKind.MapValues or StepKind.FlatMapValues ? Field(record, "Item2") : record;
        var result = Block(Enter(index), CallFunction(index, _shape.FunctionTypes[index], argument));
        Expression Next(Expression value) => Let(value, next => Steps(index + 1, next));
        Expression NextWithKey(Expression value) => Next(Pair(Field(record, "Item1"), value));
        return kind switch
        {
            StepKind.Map => Next(result),
            StepKind.Filter => IfThen(result, Steps(index + 1, record)),
            StepKind.MapValues => Let(result, NextWithKey),
            StepKind.KeyBy => Let(result, key => Next(Pair(key, record))),
            StepKind.FlatMap => Let(result, items => ForEach(index, items, Next)),
            _ => Let(result, items => ForEach(index, items, NextWithKey)),
        };
    }

    /// <summary>
    /// One loop for arrays and other sequences alike, since two would double the code at each FlatMap.
    /// </summary>
    private BlockExpression ForEach(int index, Expression items, Func<Expression, Expression> body)
    {
        var type = items.Type.GenericTypeArguments[0];
        var array = Variable(type.MakeArrayType());
        var position = Variable(typeof(int));
        var enumerator = Variable(typeof(IEnumerator<>).MakeGenericType(type));
        var end = Label();
        var isArray = ReferenceEqual(enumerator, Constant(null));
        var start = IfThenElse(
            TypeEqual(items, array.Type),
            Block(Assign(array, Convert(items, array.Type)), Assign(enumerator, Default(enumerator.Type))),
            Assign(enumerator, Call(typeof(Guarded), nameof(Guarded.Start), [type], items)));
        var item = Variable(type);
        var next = IfThenElse(
            isArray,
            Block(
                IfThen(GreaterThanOrEqual(position, ArrayLength(array)), Break(end)),
                Assign(item, ArrayIndex(array, PostIncrementAssign(position)))),
            Block(
                Enter(index),
                IfThen(Not(MoveNext(enumerator)), Break(end)),
                Assign(item, Property(enumerator, "Current"))));
        var dispose = IfThen(
            Not(isArray), Call(enumerator, typeof(IDisposable).GetMethod(nameof(IDisposable.Dispose))!));
        return Block(
            [array, position, enumerator, item],
            Assign(position, Constant(0)),
            start,
            TryFinally(Loop(Block(next, CheckCancellation(), body(item)), end), dispose));
    }

    private Expression Consume(Expression record)
    {
        var kept = _shape.Copies ? Call(typeof(Records), nameof(Records.Copy), [record.Type], record) : record;
        if (_shape.SinkType.GetGenericTypeDefinition() == typeof(BatchSink<>))
        {
            var (bufferField, countField) =
                (Field(_sink, nameof(BatchSink<>.Buffer)), Field(_sink, nameof(BatchSink<>.Count)));
            var (buffer, count) = (Hoist(bufferField), Borrow(countField));
            var flush = Block(
                Assign(countField, count),
                Call(_sink, nameof(BatchSink<>.Flush), null),
                Assign(buffer, bufferField),
                Assign(count, Constant(0)));
            return Block(
                Assign(ArrayAccess(buffer, count), kept),
                IfThen(Equal(PreIncrementAssign(count), ArrayLength(buffer)), flush));
        }

        var state = Borrow(Field(_sink, nameof(ReduceSink<>.State)));
        var functionType = typeof(Func<,,>).MakeGenericType(state.Type, record.Type, state.Type);
        var fold = Assign(state, CallFunction(_shape.Kinds.Length, functionType, state, kept));
        if (!_shape.AwaitsFirst)
            return fold;
        var hasState = Borrow(Field(_sink, nameof(ReduceSink<>.HasState)));
        return IfThenElse(hasState, fold, Block(Assign(state, kept), Assign(hasState, Constant(true))));
    }

    private Expression CallFunction(int index, Type functionType, params Expression[] arguments)
    {
        var target = ArrayIndex(_targets, Constant(index));
        if (_shape.Methods[index] is not { } method)
            return Invoke(Hoist(Convert(target, functionType)), arguments);

        // Through variance, or an enum bound to its integer, the method's own types may differ from the delegate's.
        var call = Call(
            method.IsStatic ? null : NotNull(Hoist(Convert(target, method.DeclaringType!))),
            method,
            arguments.Zip(method.GetParameters(), (argument, parameter) => As(argument, parameter.ParameterType)));
        return As(call, functionType.GenericTypeArguments[^1]);
    }

    private Expression Enter(int step) => _isPlain ? Empty() : Assign(Field(_feed, nameof(Feed.Step)), Constant(step));

    private MethodCallExpression CheckCancellation() =>
        Call(_task, typeof(TaskContext).GetMethod(nameof(TaskContext.ThrowIfInterrupted), Any)!);

    /// <summary>A local that is set before the loop.</summary>
    private ParameterExpression Hoist(Expression value)
    {
        var local = Variable(value.Type);
        _locals.Add(local);
        _before.Add(Assign(local, value));
        return local;
    }

    /// <summary>
    /// Checked before the loop, a target needs no check inside it, nor a register if its lambda captures nothing.
    /// </summary>
    private ParameterExpression NotNull(ParameterExpression target)
    {
        _before.Add(IfThen(ReferenceEqual(target, Constant(null)), Throw(New(typeof(UnreachableException)))));
        return target;
    }

    /// <summary>A local that stands for a field during the loop.</summary>
    private ParameterExpression Borrow(MemberExpression field)
    {
        var local = Hoist(field);
        _after.Add(Assign(field, local));
        return local;
    }

    private static BlockExpression Let(Expression value, Func<Expression, Expression> body)
    {
        var local = Variable(value.Type);
        return Block(typeof(void), [local], Assign(local, value), body(local));
    }

    private static Expression As(Expression value, Type type) => value.Type == type ? value : Convert(value, type);

    private static NewExpression Pair(Expression key, Expression value) =>
        New(typeof(ValueTuple<,>).MakeGenericType(key.Type, value.Type).GetConstructors()[0], key, value);

    private static MethodCallExpression MoveNext(Expression enumerator) =>
        Call(enumerator, typeof(IEnumerator).GetMethod(nameof(IEnumerator.MoveNext))!);
}
