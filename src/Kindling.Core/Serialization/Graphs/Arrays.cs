using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kindling.Serialization;

/// <summary>The bounds and the memory of arrays of any rank.</summary>
internal static class Arrays
{
    /// <summary>Writes the bounds, and the elements too if they hold no references.</summary>
    public static void WriteHeader(ByteWriter bytes, Shape shape, Array array)
    {
        for (var dimension = 0; dimension < array.Rank; dimension++)
        {
            bytes.WriteCount(array.GetLength(dimension));
            if (!shape.Type.IsSZArray)
                bytes.WriteRaw(array.GetLowerBound(dimension));
        }

        if (shape.Element is { RawSize: > 0 } element)
            bytes.WriteBytes(MemoryOf(array, element));
    }

    public static Array ReadHeader(ByteReader bytes, Shape shape)
    {
        var array = shape.Type.IsSZArray
            ? Array.CreateInstanceFromArrayType(shape.Type, bytes.ReadCount())
            : ReadBounds(bytes, shape.Type);
        if (shape.Element is { RawSize: > 0 } element)
        {
            var memory = MemoryOf(array, element);
            bytes.ReadBytes(memory.Length).CopyTo(memory);
        }

        return array;
    }

    /// <summary>The memory of a boxed value that holds no references.</summary>
    public static ReadOnlySpan<byte> MemoryOfBox(object box, Shape shape) =>
        MemoryMarshal.CreateReadOnlySpan(ref Unsafe.As<StrongBox<byte>>(box).Value, shape.RawSize);

    /// <summary>Sets <paramref name="indices"/> to those of the element at a position in memory order.</summary>
    public static void Locate(Array array, int position, int[] indices)
    {
        for (var dimension = indices.Length - 1; dimension >= 0; dimension--)
        {
            var length = array.GetLength(dimension);
            indices[dimension] = array.GetLowerBound(dimension) + (position % length);
            position /= length;
        }
    }

    private static Array ReadBounds(ByteReader bytes, Type type)
    {
        var lengths = new int[type.GetArrayRank()];
        var lowerBounds = new int[lengths.Length];
        for (var dimension = 0; dimension < lengths.Length; dimension++)
        {
            lengths[dimension] = bytes.ReadCount();
            lowerBounds[dimension] = bytes.ReadRaw<int>();
        }

        return Array.CreateInstanceFromArrayType(type, lengths, lowerBounds);
    }

    // A length beyond int is cut to one that the writer still refuses, with its own message, before it copies.
    private static Span<byte> MemoryOf(Array array, Shape element) => MemoryMarshal.CreateSpan(
        ref MemoryMarshal.GetArrayDataReference(array),
        (int)Math.Min(array.LongLength * element.RawSize, int.MaxValue));
}
