using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>
/// The commonest composite key. It has the stable hash that <see cref="CompositeKey{T}"/> would give it, and needs no
/// reflection over fields to get started.
/// </summary>
internal sealed class PairKey<TFirst, TSecond> : KeyTraits<(TFirst, TSecond)>
{
    private readonly KeyTraits<TFirst> _first = KeyChoice.ForPart<TFirst>();
    private readonly KeyTraits<TSecond> _second = KeyChoice.ForPart<TSecond>();

    public PairKey()
    {
        WhyUnstable = _first.WhyUnstable ?? _second.WhyUnstable;
        MayEncode = _first.MayEncode && _second.MayEncode;
        IsBitwise = _first.IsBitwise && _second.IsBitwise
            && Unsafe.SizeOf<TFirst>() + Unsafe.SizeOf<TSecond>() == Unsafe.SizeOf<(TFirst, TSecond)>();
    }

    public override int StableHash((TFirst, TSecond) key)
    {
        var state = Hashing.Chain(Hashing.Seed, (uint)_first.StableHash(key.Item1));
        return Hashing.ToStable(Hashing.Chain(state, (uint)_second.StableHash(key.Item2)));
    }

    public override bool Equals((TFirst, TSecond) a, (TFirst, TSecond) b) =>
        Traits(_first).Equals(a.Item1, b.Item1) && Traits(_second).Equals(a.Item2, b.Item2);

    public override ulong Hash((TFirst, TSecond) key) =>
        Hashing.Chain(Hashing.Chain(Hashing.Seed, Traits(_first).Hash(key.Item1)), Traits(_second).Hash(key.Item2));

    public override bool TryEncode(ByteWriter writer, (TFirst, TSecond) key)
    {
        var start = writer.Length;
        if (Traits(_first).TryEncode(writer, key.Item1) && Traits(_second).TryEncode(writer, key.Item2))
            return true;
        writer.Length = start;
        return false;
    }

    public override (TFirst, TSecond) Decode(ByteReader reader) =>
        (Traits(_first).Decode(reader), Traits(_second).Decode(reader));

    // The JIT knows the class of the object in a read-only static field, and so inlines the calls for a number.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static KeyTraits<T> Traits<T>(KeyTraits<T> part) =>
        RuntimeHelpers.IsReferenceOrContainsReferences<T>() ? part : KeyTraits<T>.Instance;
}
