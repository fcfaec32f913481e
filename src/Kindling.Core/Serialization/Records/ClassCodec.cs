using static Kindling.Serialization.FieldLayout;

namespace Kindling.Serialization;

/// <summary>A class, record or anonymous type: its fields, where the object is of exactly that type.</summary>
internal sealed class ClassCodec<T>(FieldCodecs fields) : GraphCodec<T>(fields.IsImmutable && typeof(T).IsSealed)
{
    private readonly long _ownSize = HeapEstimate.OfInstance(typeof(T));

    public override bool IsFrozen(T value) =>
        value is null || (IsExact(value) && fields.AreFrozen(ref DataOf(ref value)));

    protected override bool TryWritePlain(ByteWriter writer, T value)
    {
        WriteHeader(writer, 0);
        return IsExact(value) && fields.Write(writer, ref DataOf(ref value), true);
    }

    protected override T ReadPlain(ByteReader reader, int header)
    {
        var value = Blank<T>();
        fields.Read(reader, ref DataOf(ref value));
        return value;
    }

    protected override bool TryCopyPlain(T value, out T copy)
    {
        copy = Blank<T>();
        return IsExact(value) && fields.Copy(ref DataOf(ref value), ref DataOf(ref copy), true);
    }

    protected override long Measure(T value) =>
        IsExact(value) ? _ownSize + fields.HeapSize(ref DataOf(ref value)) : base.Measure(value);

    private static bool IsExact(T value) => value!.GetType() == typeof(T);
}
