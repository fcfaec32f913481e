using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>Integers, enums and the other built-in values that are equal exactly when their bytes are.</summary>
internal sealed class BitwiseKey<T> : KeyTraits<T>
{
    private readonly bool _isInteger = Scalars.IsInteger(typeof(T));
    private readonly bool _isSigned = Scalars.IsSigned(typeof(T));

    public BitwiseKey() => IsBitwise = MayEncode = true;

    public override int StableHash(T key)
    {
        if (typeof(T) == typeof(bool))
            return Scalars.TopBits(key) != 0 ? 1231 : 1237;

        // Times are mostly round numbers of ticks, which would all fall into one partition unless mixed.
        if (!typeof(T).IsPrimitive && !_isInteger)
            return Hashing.ToStable(Hash(key));
        var bits = Scalars.TopBits(key);
        var spare = 64 - 8 * Unsafe.SizeOf<T>();
        if (spare == 0)
            return Hashing.Fold(bits);
        return spare > 32 && _isSigned ? (int)((long)bits >> spare) : (int)(bits >> spare);
    }

    public override bool Equals(T? a, T? b) =>
        Unsafe.SizeOf<T>() <= 8 ? Scalars.TopBits(a) == Scalars.TopBits(b) : EqualityComparer<T>.Default.Equals(a, b);

    public override ulong Hash(T key) => Unsafe.SizeOf<T>() <= 8
        ? Hashing.Mix(Scalars.TopBits(key) >> (64 - 8 * Unsafe.SizeOf<T>()))
        : Hashing.OfMemory(ref Unsafe.As<T, byte>(ref key), Unsafe.SizeOf<T>());

    public override bool TryEncode(ByteWriter writer, T key)
    {
        writer.WriteRaw(key);
        return true;
    }

    public override T Decode(ByteReader reader) => reader.ReadRaw<T>();
}
