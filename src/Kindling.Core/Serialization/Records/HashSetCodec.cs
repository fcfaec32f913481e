namespace Kindling.Serialization;

/// <summary>A set with immutable items and the default comparer: its count, then its items.</summary>
internal sealed class HashSetCodec<T>() : GraphCodec<HashSet<T>>(isImmutable: false)
{
    private readonly Codec<T> _items = Codec<T>.Instance;

    protected override bool TryWritePlain(ByteWriter writer, HashSet<T> value)
    {
        if (!IsPlain(value))
            return false;
        WriteHeader(writer, value.Count);
        foreach (var item in value)
            _items.Write(writer, item);
        return true;
    }

    protected override HashSet<T> ReadPlain(ByteReader reader, int header)
    {
        var value = new HashSet<T>(header);
        for (var i = 0; i < header; i++)
            value.Add(_items.Read(reader));
        return value;
    }

    protected override bool TryCopyPlain(HashSet<T> value, out HashSet<T> copy)
    {
        var isPlain = IsPlain(value);
        copy = isPlain ? new HashSet<T>(value) : value;
        return isPlain;
    }

    private static bool IsPlain(HashSet<T> value) =>
        value.GetType() == typeof(HashSet<T>) && ReferenceEquals(value.Comparer, EqualityComparer<T>.Default);
}
