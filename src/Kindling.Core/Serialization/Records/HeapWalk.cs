using System.Reflection;
using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>Estimates the size of any graph of objects by reflection, counting each object once.</summary>
internal sealed class HeapWalk
{
    private static readonly ConditionalWeakTable<Type, Shape> Shapes = [];

    private readonly HashSet<object> _seen = new(ReferenceEqualityComparer.Instance);

    // The weight is the number of objects that a sampled one stands for. An inline value is a struct, boxed only here.
    private readonly Stack<(object Value, double Weight, bool IsInline)> _pending = new();

    public static long SizeOf(object root, bool countRoot)
    {
        if (root is string text)
            return HeapEstimate.OfString(text.Length);
        var walk = new HeapWalk();
        walk.Add(root, 1, isInline: !countRoot);
        var bytes = 0.0;
        while (walk._pending.TryPop(out var next))
        {
            if (next.IsInline || walk._seen.Add(next.Value))
                bytes += next.Weight * walk.Visit(next.Value, next.Weight, next.IsInline);
        }

        return HeapEstimate.Clamp(bytes);
    }

    private void Add(object? value, double weight, bool isInline)
    {
        // These belong to the process or the engine, not to a record, and lead to everything else.
        if (value is not (null or MemberInfo or Assembly or Module or Thread or IDriverOnly or ITravels))
            _pending.Push((value, weight, isInline));
    }

    private long Visit(object value, double weight, bool isInline)
    {
        if (value is string text)
            return HeapEstimate.OfString(text.Length);
        var shape = Shapes.GetValue(value.GetType(), Shape.Of);
        if (value is Array array)
        {
            if (shape.ItemsHoldReferences)
                AddSamples(array, weight);
            return HeapEstimate.OfArray(array.LongLength, (int)shape.Size);
        }

        try
        {
            foreach (var field in shape.References)
                Add(field.GetValue(value), weight, field.FieldType.IsValueType);
        }
        catch (Exception error) when (error is TypeInitializationException or TargetInvocationException)
        {
            // Reflection runs the static constructor. If that fails, the object counts without its fields.
        }

        return isInline ? 0 : shape.Size;
    }

    private void AddSamples(Array array, double weight)
    {
        var length = (int)Math.Min(array.LongLength, int.MaxValue);
        var samples = Math.Min(length, HeapEstimate.Samples);
        var isInline = array.GetType().GetElementType()!.IsValueType;
        var indices = new int[array.Rank];

        // The first sample is walked first and stands only for itself, so what all items share counts once.
        for (var sample = samples - 1; sample >= 0; sample--)
        {
            var rest = HeapEstimate.SampleAt(sample, length);
            for (var rank = array.Rank - 1; rank >= 0; rank--)
            {
                (rest, var index) = Math.DivRem(rest, array.GetLength(rank));
                indices[rank] = array.GetLowerBound(rank) + index;
            }

            Add(array.GetValue(indices), sample == 0 ? weight : weight * (length - 1) / (samples - 1), isInline);
        }
    }

    /// <summary>For an array, the size is that of one item.</summary>
    private sealed record Shape(long Size, FieldInfo[] References, bool ItemsHoldReferences)
    {
        public static Shape Of(Type type) => type.GetElementType() is { } item
            ? new Shape(FieldLayout.SizeOf(item), [], FieldLayout.HoldsReferences(item))
            : new Shape(
                HeapEstimate.OfInstance(type),
                Array.FindAll(FieldLayout.FieldsOf(type), field => FieldLayout.HoldsReferences(field.FieldType)),
                false);
    }
}
