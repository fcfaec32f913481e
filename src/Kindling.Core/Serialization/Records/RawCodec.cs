namespace Kindling.Serialization;

/// <summary>Values without references, which travel as their memory.</summary>
internal sealed class RawCodec<T>() : Codec<T>(isImmutable: true)
{
    public override void Write(ByteWriter writer, T value) => writer.WriteRaw(value);

    public override T Read(ByteReader reader) => reader.ReadRaw<T>();

    public override T Copy(T value) => value;

    public override long HeapSize(T value) => 0;
}
