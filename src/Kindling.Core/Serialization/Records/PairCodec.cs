using static System.Runtime.CompilerServices.RuntimeHelpers;

namespace Kindling.Serialization;

/// <summary>A pair that holds references: the key as its own codec writes it, then the value.</summary>
internal sealed class PairCodec<TKey, TValue>()
    : Codec<(TKey, TValue)>(Codec<TKey>.Instance.IsImmutable && Codec<TValue>.Instance.IsImmutable)
{
    private readonly Codec<TKey> _keys = Codec<TKey>.Instance;
    private readonly Codec<TValue> _values = Codec<TValue>.Instance;

    // The tests for references are constants to the JIT, and save a virtual call.
    public override void Write(ByteWriter writer, (TKey, TValue) value)
    {
        if (IsReferenceOrContainsReferences<TKey>())
            _keys.Write(writer, value.Item1);
        else
            writer.WriteRaw(value.Item1);
        if (IsReferenceOrContainsReferences<TValue>())
            _values.Write(writer, value.Item2);
        else
            writer.WriteRaw(value.Item2);
    }

    public override (TKey, TValue) Read(ByteReader reader) => (
        IsReferenceOrContainsReferences<TKey>() ? _keys.Read(reader) : reader.ReadRaw<TKey>(),
        IsReferenceOrContainsReferences<TValue>() ? _values.Read(reader) : reader.ReadRaw<TValue>());

    public override (TKey, TValue) Copy((TKey, TValue) value) =>
        IsImmutable ? value : (_keys.Copy(value.Item1), _values.Copy(value.Item2));

    public override long HeapSize((TKey, TValue) value) => _keys.HeapSize(value.Item1) + _values.HeapSize(value.Item2);

    public override bool TryWrite(ByteWriter writer, (TKey, TValue) value) =>
        _keys.TryWrite(writer, value.Item1) && _values.TryWrite(writer, value.Item2);

    public override bool TryCopy((TKey, TValue) value, out (TKey, TValue) copy)
    {
        copy = value;
        return _keys.TryCopy(value.Item1, out copy.Item1) && _values.TryCopy(value.Item2, out copy.Item2);
    }

    public override bool IsFrozen((TKey, TValue) value) => _keys.IsFrozen(value.Item1) && _values.IsFrozen(value.Item2);
}
