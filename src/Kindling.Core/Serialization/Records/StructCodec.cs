using static Kindling.Serialization.FieldLayout;

namespace Kindling.Serialization;

/// <summary>A tuple or struct that holds references: its fields, one after another.</summary>
internal sealed class StructCodec<T>(FieldCodecs fields, bool isImmutable) : Codec<T>(isImmutable)
{
    public override void Write(ByteWriter writer, T value) => fields.Write(writer, ref DataOf(ref value), false);

    public override T Read(ByteReader reader)
    {
        var value = Blank<T>();
        fields.Read(reader, ref DataOf(ref value));
        return value;
    }

    public override T Copy(T value)
    {
        if (IsImmutable)
            return value;
        var copy = Blank<T>();
        fields.Copy(ref DataOf(ref value), ref DataOf(ref copy), false);
        return copy;
    }

    public override long HeapSize(T value) => fields.HeapSize(ref DataOf(ref value));

    public override bool TryWrite(ByteWriter writer, T value) => fields.Write(writer, ref DataOf(ref value), true);

    public override bool TryCopy(T value, out T copy)
    {
        copy = IsImmutable ? value : Blank<T>();
        return IsImmutable || fields.Copy(ref DataOf(ref value), ref DataOf(ref copy), true);
    }

    public override bool IsFrozen(T value) => IsImmutable || fields.AreFrozen(ref DataOf(ref value));
}
