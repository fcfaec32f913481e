using System.Runtime.CompilerServices;
using static Kindling.Serialization.FieldLayout;

namespace Kindling.Serialization;

/// <summary>Tuples, records, anonymous types and plain structs, which are equal when all their fields are.</summary>
internal sealed class CompositeKey<T> : KeyTraits<T>
{
    private readonly Part[] _parts;
    private readonly ulong _seed = Hashing.Seed;

    public CompositeKey()
    {
        var type = typeof(T);
        var fields = FieldsOf(type);
        _parts = new Part[fields.Length];
        var (covered, mayEncode) = (0, true);
        for (var i = 0; i < fields.Length; i++)
        {
            var traits = KeyChoice.ForPart(fields[i].FieldType);
            _parts[i] = new Part(OffsetOf(type, fields[i]), traits.IsBitwise ? SizeOf(fields[i].FieldType) : 0, traits);
            covered += _parts[i].BitwiseSize;
            mayEncode &= traits.MayEncode;
        }

        WhyUnstable = KeyShape.WhyUnstable(type);
        MayEncode = mayEncode;
        IsBitwise = type.IsValueType && !type.IsExplicitLayout && covered == Unsafe.SizeOf<T>();

        // Derived records with the same fields are different keys.
        if (!type.IsValueType && type.BaseType != typeof(object))
            _seed = StringKey.HashString(type.Name);
    }

    // The test for references is a constant to the JIT, which then drops the other branch.
    private bool IsMemory => !RuntimeHelpers.IsReferenceOrContainsReferences<T>() && IsBitwise;

    public override int StableHash(T key)
    {
        if (!IsExact(key))
            return key is null ? 0 : KeyTraits<object?>.Instance.StableHash(key);
        ref var data = ref DataOf(ref key);
        var state = _seed;
        foreach (var part in _parts)
            state = Hashing.Chain(state, (uint)part.Traits.StableHashAt(ref Unsafe.Add(ref data, part.Offset)));
        return Hashing.ToStable(state);
    }

    public override bool Equals(T? a, T? b)
    {
        if (IsMemory)
            return Hashing.SameMemory(ref DataOf(ref a), ref DataOf(ref b), Unsafe.SizeOf<T>());
        if (!IsExact(a) || !IsExact(b))
            return KeyTraits<object?>.Instance.Equals(a, b);
        foreach (var part in _parts)
        {
            ref var x = ref Unsafe.Add(ref DataOf(ref a), part.Offset);
            ref var y = ref Unsafe.Add(ref DataOf(ref b), part.Offset);
            var same = part.BitwiseSize > 0 ? Hashing.SameMemory(ref x, ref y, part.BitwiseSize)
                : part.Traits is StringKey ? StringAt(ref x) == StringAt(ref y)
                : part.Traits.EqualsAt(ref x, ref y);
            if (!same)
                return false;
        }

        return true;
    }

    public override ulong Hash(T key)
    {
        if (IsMemory)
            return Hashing.OfMemory(ref DataOf(ref key), Unsafe.SizeOf<T>());
        if (!IsExact(key))
            return KeyTraits<object?>.Instance.Hash(key);
        var state = _seed;
        foreach (var part in _parts)
        {
            ref var field = ref Unsafe.Add(ref DataOf(ref key), part.Offset);
            var hash = part.BitwiseSize > 0 ? Hashing.OfMemory(ref field, part.BitwiseSize)
                : part.Traits is StringKey ? StringKey.HashString(StringAt(ref field))
                : part.Traits.HashAt(ref field);
            state = Hashing.Chain(state + Hashing.Seed, hash);
        }

        // The parts were mixed already.
        return state;
    }

    public override bool TryEncode(ByteWriter writer, T key)
    {
        if (IsMemory)
        {
            writer.WriteRaw(key);
            return true;
        }

        var start = writer.Length;
        if (!typeof(T).IsValueType)
            writer.WriteRaw(key is not null);
        if (MayEncode && (IsExact(key) ? TryEncodeParts(writer, ref DataOf(ref key)) : key is null))
            return true;
        writer.Length = start;
        return false;
    }

    public override T Decode(ByteReader reader)
    {
        if (IsMemory)
            return reader.ReadRaw<T>();
        if (!typeof(T).IsValueType && !reader.ReadRaw<bool>())
            return default!;
        var key = Blank<T>();
        foreach (var part in _parts)
        {
            ref var field = ref Unsafe.Add(ref DataOf(ref key), part.Offset);
            if (part.BitwiseSize > 0)
                reader.ReadMemory(ref field, part.BitwiseSize);
            else
                part.Traits.DecodeAt(reader, ref field);
        }

        return key;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsExact(T? key) => typeof(T).IsValueType || (key is not null && key.GetType() == typeof(T));

    private static string? StringAt(ref byte field) => Unsafe.As<byte, string?>(ref field);

    private bool TryEncodeParts(ByteWriter writer, ref byte data)
    {
        foreach (var part in _parts)
        {
            ref var field = ref Unsafe.Add(ref data, part.Offset);
            if (part.BitwiseSize > 0)
                writer.WriteMemory(ref field, part.BitwiseSize);
            else if (part.Traits is StringKey)
                StringCodec.WriteString(writer, StringAt(ref field));
            else if (!part.Traits.TryEncodeAt(writer, ref field))
                return false;
        }

        return true;
    }

    /// <summary>A field. Its size is 0 unless it is bitwise.</summary>
    private readonly record struct Part(int Offset, int BitwiseSize, KeyTraits Traits);
}
