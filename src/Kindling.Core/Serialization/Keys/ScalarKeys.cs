using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>A built-in value that is hashed in a normal form, since equal ones can differ in their bytes.</summary>
internal abstract class ScalarKey<T> : KeyTraits<T>
{
    public override int StableHash(T key) => Hashing.ToStable(Hash(key));

    public sealed override bool Equals(T? a, T? b) => EqualityComparer<T>.Default.Equals(a, b);
}

internal sealed class FloatKey<T> : ScalarKey<T>
{
    // The JVM has no Half. Folding the top bits of a float gives its 32 bits, as the JVM does.
    public override int StableHash(T key) =>
        Unsafe.SizeOf<T>() == 2 ? base.StableHash(key) : Hashing.Fold(Scalars.CanonicalBits(key));

    public override ulong Hash(T key) => Hashing.Mix(Scalars.CanonicalBits(key));
}

internal sealed class DateTimeKey : ScalarKey<DateTime>
{
    public override ulong Hash(DateTime key) => Hashing.Mix((ulong)key.Ticks);
}

internal sealed class DateTimeOffsetKey : ScalarKey<DateTimeOffset>
{
    public override ulong Hash(DateTimeOffset key) => Hashing.Mix((ulong)key.UtcTicks);
}

internal sealed class DecimalKey : ScalarKey<decimal>
{
    public override ulong Hash(decimal key)
    {
        Span<int> words = stackalloc int[4];
        decimal.GetBits(key, words);
        var (high, low) = ((ulong)(uint)words[2], (ulong)(uint)words[1] << 32 | (uint)words[0]);
        int scale = key.Scale;

        // Drops trailing zeros. 2^64 leaves 6 when divided by 10.
        for (; scale > 0 && (high * 6 + low % 10) % 10 == 0; scale--)
        {
            var digits = high == 0 ? low / 10 : new UInt128(high, low) / 10;
            (high, low) = ((ulong)(digits >> 64), (ulong)digits);
        }

        var sign = key < 0 ? 1UL : 0;
        return Hashing.Mix(Hashing.Chain(Hashing.Seed, low) ^ (high << 32 | (uint)scale << 1 | sign));
    }
}

internal sealed class BigIntegerKey : ScalarKey<BigInteger>
{
    public override ulong Hash(BigInteger key)
    {
        Span<byte> bytes = stackalloc byte[64];
        return Hashing.OfBytes(key.TryWriteBytes(bytes, out var length) ? bytes[..length] : key.ToByteArray());
    }
}
