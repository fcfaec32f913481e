using System.Runtime.CompilerServices;
using Kindling.Serialization;

namespace Kindling.Storage;

/// <summary>Sizes of objects, from evenly spaced samples. The same records always give the same estimate.</summary>
internal static class SampledSize
{
    /// <summary>The bytes of the objects that the records refer to.</summary>
    public static long Referenced<T>(ReadOnlySpan<T> records, int samples = 16)
    {
        if (!RuntimeHelpers.IsReferenceOrContainsReferences<T>() || records.IsEmpty)
            return 0;
        samples = Math.Min(samples, records.Length);
        var sum = 0L;
        for (var i = 0; i < samples; i++)
            sum += Codec<T>.Instance.HeapSize(records[(int)((long)i * records.Length / samples)]);
        return (long)((double)sum * records.Length / samples);
    }

    /// <summary>The bytes of the records in an array, and of all that they refer to.</summary>
    public static long Of<T>(ReadOnlySpan<T> records, int samples = 16) =>
        ((long)records.Length * Unsafe.SizeOf<T>()) + Referenced(records, samples);
}
