namespace Kindling.Serialization;

/// <summary>A nullable struct that holds references: a flag, then the value if there is one.</summary>
internal sealed class NullableCodec<T>() : Codec<T?>(Codec<T>.Instance.IsImmutable)
    where T : struct
{
    private readonly Codec<T> _values = Codec<T>.Instance;

    public override void Write(ByteWriter writer, T? value)
    {
        writer.WriteRaw(value.HasValue);
        if (value is { } present)
            _values.Write(writer, present);
    }

    public override T? Read(ByteReader reader) => reader.ReadRaw<bool>() ? _values.Read(reader) : null;

    public override T? Copy(T? value) => value is { } present ? _values.Copy(present) : null;

    public override long HeapSize(T? value) => value is { } present ? _values.HeapSize(present) : 0;

    public override bool TryWrite(ByteWriter writer, T? value)
    {
        writer.WriteRaw(value.HasValue);
        return value is not { } present || _values.TryWrite(writer, present);
    }

    public override bool TryCopy(T? value, out T? copy)
    {
        copy = null;
        if (value is not { } present)
            return true;
        var isPlain = _values.TryCopy(present, out var inner);
        copy = inner;
        return isPlain;
    }

    public override bool IsFrozen(T? value) => value is not { } present || _values.IsFrozen(present);
}
