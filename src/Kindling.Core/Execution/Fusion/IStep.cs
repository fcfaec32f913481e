using System.Collections;

namespace Kindling.Execution;

/// <summary>What a step does with its function <c>f</c> and a record <c>x</c>.</summary>
internal enum StepKind
{
    /// <summary><c>f(x)</c></summary>
    Map,

    /// <summary><c>x</c>, if <c>f(x)</c></summary>
    Filter,

    /// <summary>each of <c>f(x)</c></summary>
    FlatMap,

    /// <summary><c>(x.Key, f(x.Value))</c></summary>
    MapValues,

    /// <summary><c>(x.Key, y)</c> for each <c>y</c> of <c>f(x.Value)</c></summary>
    FlatMapValues,

    /// <summary><c>(f(x), x)</c></summary>
    KeyBy,
}

/// <summary>A record-at-a-time operator, which can be part of a fused loop.</summary>
internal interface IStep
{
    StepKind Kind { get; }

    CallSite Site { get; }

    /// <summary>The function's declared type, which may differ from its object's through variance.</summary>
    Type FunctionType { get; }

    /// <summary>The step as an iterator. This defines what the fused loop must do.</summary>
    IEnumerable Apply(IEnumerable input, Delegate function, TaskContext task);
}

/// <summary>A step with its function for one pass over a partition.</summary>
internal sealed class BoundStep(IStep step, Delegate function)
{
    public IStep Step => step;

    public Delegate Function => function;
}
