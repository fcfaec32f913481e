using System.Runtime.CompilerServices;
using MessagePack;

namespace Kindling.IO;

/// <summary>A tuple or a key-value pair, as an array of its items.</summary>
internal sealed class TupleLayout<T> : Layout<T>
{
    private readonly Member<T>[] _items = Member.Of<T>();

    protected override void WriteValue(ref MessagePackWriter writer, T value, int depth)
    {
        RequireDeclaredType(value);
        writer.WriteArrayHeader(_items.Length);
        foreach (var item in _items)
            item.Write(ref writer, ref value, depth);
    }

    protected override T ReadValue(ref MessagePackReader reader, int depth)
    {
        ExpectArray(ref reader, _items.Length);
        var value = typeof(T).IsValueType ? default! : (T)RuntimeHelpers.GetUninitializedObject(typeof(T));
        foreach (var item in _items)
            item.Read(ref reader, ref value, depth);
        return value;
    }
}
