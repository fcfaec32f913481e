namespace Kindling.Serialization;

/// <summary>A nullable struct, which hashes as its value.</summary>
internal sealed class NullableKey<T> : KeyTraits<T?>
    where T : struct
{
    private readonly KeyTraits<T> _values = KeyChoice.ForPart<T>();

    public NullableKey()
    {
        WhyUnstable = _values.WhyUnstable;
        MayEncode = _values.MayEncode;
    }

    public override int StableHash(T? key) => key is { } value ? _values.StableHash(value) : 0;

    public override bool Equals(T? a, T? b) =>
        a is { } x && b is { } y ? _values.Equals(x, y) : a.HasValue == b.HasValue;

    public override ulong Hash(T? key) => key is { } value ? _values.Hash(value) : Hashing.Seed;

    public override bool TryEncode(ByteWriter writer, T? key)
    {
        var start = writer.Length;
        writer.WriteRaw(key.HasValue);
        if (MayEncode && (key is not { } value || _values.TryEncode(writer, value)))
            return true;
        writer.Length = start;
        return false;
    }

    public override T? Decode(ByteReader reader) => reader.ReadRaw<bool>() ? _values.Decode(reader) : null;
}
