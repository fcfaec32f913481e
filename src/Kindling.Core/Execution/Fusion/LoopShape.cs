using System.Reflection;

namespace Kindling.Execution;

/// <summary>
/// All that the code of a fused loop depends on: types and methods, never the objects that lambdas captured. So every
/// task of a stage, and every round of an iterative job, shares one loop.
/// </summary>
internal sealed class LoopShape : IEquatable<LoopShape>
{
    private readonly int _hash;

    public LoopShape(Feed feed, BoundStep[] steps, Sink sink)
    {
        FeedType = feed.GetType();
        SinkType = sink.GetType();
        Copies = sink.Copies;
        AwaitsFirst = sink.AwaitsFirst;
        Kinds = new StepKind[steps.Length];
        FunctionTypes = new Type[steps.Length];
        Methods = new MethodInfo?[steps.Length + 1];
        for (var i = 0; i < steps.Length; i++)
        {
            Kinds[i] = steps[i].Step.Kind;
            FunctionTypes[i] = steps[i].Step.FunctionType;
            Methods[i] = DirectMethod(steps[i].Function);
        }

        Methods[^1] = sink.Function is { } function ? DirectMethod(function) : null;
        _hash = FeedType.GetHashCode() ^ SinkType.GetHashCode();
        foreach (var method in Methods)
            _hash = (_hash * 31) + (method?.GetHashCode() ?? 0);
    }

    public Type FeedType { get; }

    public Type SinkType { get; }

    public bool Copies { get; }

    public bool AwaitsFirst { get; }

    public StepKind[] Kinds { get; }

    public Type[] FunctionTypes { get; }

    /// <summary>The method of each step, then the sink's; null where the loop must call through the delegate.</summary>
    public MethodInfo?[] Methods { get; }

    /// <summary>For each of <see cref="Methods"/>, the object to call it on, or else the delegate.</summary>
    public object?[] TargetsOf(BoundStep[] steps, Sink sink)
    {
        var targets = new object?[Methods.Length];
        for (var i = 0; i < targets.Length; i++)
        {
            var function = i < steps.Length ? steps[i].Function : sink.Function;
            targets[i] = Methods[i] is null ? function : function!.Target;
        }

        return targets;
    }

    public bool Equals(LoopShape? other)
    {
        if (other is null || FeedType != other.FeedType || SinkType != other.SinkType || Copies != other.Copies)
            return false;
        var same = AwaitsFirst == other.AwaitsFirst && Kinds.Length == other.Kinds.Length
            && Methods[^1] == other.Methods[^1];
        for (var i = 0; same && i < Kinds.Length; i++)
            same = Kinds[i] == other.Kinds[i] && FunctionTypes[i] == other.FunctionTypes[i]
                && Methods[i] == other.Methods[i];
        return same;
    }

    public override bool Equals(object? obj) => Equals(obj as LoopShape);

    public override int GetHashCode() => _hash;

    /// <summary>The delegate's method, if calling that on its target is the same as calling the delegate.</summary>
    private static MethodInfo? DirectMethod(Delegate function)
    {
        var method = function.Method;
        if (!function.HasSingleTarget || method.DeclaringType is not { } type)
            return null;
        if (method.IsStatic)
        {
            // An extension method closed over null has no target either, but one parameter more.
            var parameters = function.GetType().GenericTypeArguments.Length - 1;
            return function.Target is null && method.GetParameters().Length == parameters ? method : null;
        }

        // A delegate to base.Method must not be dispatched again, and a struct's method works on the boxed value.
        return function.Target is not null && !type.IsValueType && (!method.IsVirtual || method.IsFinal)
            ? method
            : null;
    }
}
