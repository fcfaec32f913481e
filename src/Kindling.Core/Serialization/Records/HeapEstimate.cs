namespace Kindling.Serialization;

/// <summary>What objects take on the heap of a 64-bit runtime, and which items of a long array are looked at.</summary>
internal static class HeapEstimate
{
    public const int Samples = 32;

    /// <summary>A list without its array.</summary>
    public const int List = 32;

    private const int Header = 16;

    public static long OfString(int length) => Align(Header + sizeof(int) + sizeof(char) * (length + 1L));

    public static long OfArray(long length, int itemSize) => Align(Header + sizeof(long) + length * itemSize);

    /// <summary>An object or a boxed struct, without what it refers to.</summary>
    public static long OfInstance(Type type)
    {
        if (type.IsValueType)
            return Align(Header + FieldLayout.SizeOf(type));
        var fields = 0L;
        foreach (var field in FieldLayout.FieldsOf(type))
            fields += FieldLayout.SizeOf(field.FieldType);
        return Align(Header + Math.Max(fields, 1));
    }

    /// <summary>The index of a sample: one from each stretch, at a place that no period in the data follows.</summary>
    public static int SampleAt(int sample, int length)
    {
        if (length <= Samples)
            return sample;
        var start = (long)sample * length / Samples;
        var end = (sample + 1L) * length / Samples;
        return (int)(start + (long)(Hashing.Mix((ulong)sample) % (ulong)(end - start)));
    }

    /// <summary>Keeps an extrapolated size so small that sums of such sizes cannot overflow.</summary>
    public static long Clamp(double bytes) => (long)Math.Min(bytes, 1L << 46);

    private static long Align(long bytes) => (bytes + 7) & ~7L;
}
