using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>Numbers, enums, dates and times of up to 64 bits. Their one prefix is their order.</summary>
internal sealed class NumberOrder<T> : KeyOrder<T>
{
    private const ulong Sign = 1UL << 63;

    private readonly ulong _flip = Scalars.IsSigned(typeof(T)) ? Sign : 0;

    public NumberOrder()
    {
        PrefixLevels = 1;
        PrefixIsExact = true;
    }

    public override int Compare(T? a, T? b) => Rank(a).CompareTo(Rank(b));

    public override ulong Prefix(T key, int level) => level == 0 ? Rank(key) : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Rank(T? key)
    {
        if (typeof(T) == typeof(DateTime))
            return (ulong)Unsafe.As<T?, DateTime>(ref key).Ticks;
        if (typeof(T) == typeof(DateTimeOffset))
            return (ulong)Unsafe.As<T?, DateTimeOffset>(ref key).UtcTicks;
        if (typeof(T) != typeof(double) && typeof(T) != typeof(float) && typeof(T) != typeof(Half))
            return Scalars.TopBits(key) ^ _flip;

        // A float is a sign and a magnitude, so negative ones count down.
        var bits = Scalars.CanonicalBits(key);
        return (long)bits < 0 ? 0 - bits : bits | Sign;
    }
}

/// <summary>128-bit integers and GUIDs, in two prefixes.</summary>
internal sealed class WideOrder<T> : KeyOrder<T>
{
    public WideOrder()
    {
        PrefixLevels = 2;
        PrefixIsExact = true;
    }

    public override int Compare(T? a, T? b) => Comparer<T>.Default.Compare(a, b);

    public override ulong Prefix(T key, int level)
    {
        UInt128 rank;
        if (key is Guid guid)
        {
            Span<byte> bytes = stackalloc byte[16];
            guid.TryWriteBytes(bytes, bigEndian: true, out _);
            rank = BinaryPrimitives.ReadUInt128BigEndian(bytes);
        }
        else
        {
            rank = Unsafe.As<T, UInt128>(ref key) ^ (key is Int128 ? UInt128.One << 127 : 0);
        }

        return level == 0 ? (ulong)(rank >> 64) : level == 1 ? (ulong)rank : 0;
    }
}

/// <summary>A type's own order, if it has one.</summary>
internal sealed class ComparableOrder<T> : KeyOrder<T>
{
    public ComparableOrder()
    {
        if (!typeof(T).IsAssignableTo(typeof(IComparable<T>)) && !typeof(T).IsAssignableTo(typeof(IComparable)))
            WhyUnordered = $"{SourceNames.Of(typeof(T))} is not IComparable";
    }

    public override int Compare(T? a, T? b) =>
        WhyUnordered is null ? Comparer<T>.Default.Compare(a, b) : throw Unordered(WhyUnordered);

    public override ulong Prefix(T key, int level) => 0;
}

/// <summary>Keys declared as objects, which go by their runtime type.</summary>
internal sealed class RuntimeOrder<T> : KeyOrder<T>
{
    public override int Compare(T? a, T? b)
    {
        if (a is null || b is null)
            return NullFirst(a, b);
        KeyShape.CheckDepth();

        // Subclasses of one comparable class compare as that class.
        var common = a.GetType();
        while (!common.IsInstanceOfType(b))
            common = common.BaseType!;
        if (common != typeof(object) && common != typeof(ValueType) && common != typeof(Enum))
            return For(common).CompareBoxed(a, b);
        throw Unordered($"{SourceNames.Of(a.GetType())} has no order with {SourceNames.Of(b.GetType())}");
    }

    public override ulong Prefix(T key, int level) => 0;
}
