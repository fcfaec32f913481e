using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kindling.Serialization;

/// <summary>
/// An array or a list, declared as itself or as an interface. The header is the count; behind an interface, a flag
/// follows that tells a list from an array. Items without references travel as one block of memory.
/// </summary>
internal sealed class ListCodec<T, TItem>() : GraphCodec<T>(isImmutable: false)
    where T : class
{
    private readonly Codec<TItem> _items = Codec<TItem>.Instance;
    private readonly bool _isInterface = typeof(T).IsInterface;
    private readonly bool _isList = typeof(T) == typeof(List<TItem>);

    protected override bool TryWritePlain(ByteWriter writer, T value)
    {
        if (!TryView(value, out var items, out var isList))
            return false;
        WriteHeader(writer, items.Length);
        if (_isInterface)
            writer.WriteRaw(isList);
        if (!RuntimeHelpers.IsReferenceOrContainsReferences<TItem>())
        {
            writer.WriteItems<TItem>(items);
            return true;
        }

        foreach (var item in items)
        {
            if (!_items.TryWrite(writer, item))
                return false;
        }

        return true;
    }

    protected override T ReadPlain(ByteReader reader, int header)
    {
        var value = Create(header, _isInterface ? reader.ReadRaw<bool>() : _isList, out var items);
        if (!RuntimeHelpers.IsReferenceOrContainsReferences<TItem>())
        {
            reader.ReadItems(items);
            return value;
        }

        foreach (ref var item in items)
            item = _items.Read(reader);
        return value;
    }

    protected override bool TryCopyPlain(T value, out T copy)
    {
        copy = value;
        if (!TryView(value, out var items, out var isList))
            return false;
        copy = Create(items.Length, isList, out var copies);
        if (_items.IsImmutable)
        {
            items.CopyTo(copies);
            return true;
        }

        for (var i = 0; i < items.Length; i++)
        {
            if (!_items.TryCopy(items[i], out copies[i]))
                return false;
        }

        return true;
    }

    protected override long Measure(T value)
    {
        if (!TryView(value, out var items, out var isList))
            return base.Measure(value);
        var capacity = isList ? Unsafe.As<List<TItem>>(value).Capacity : items.Length;
        var own = HeapEstimate.OfArray(capacity, Unsafe.SizeOf<TItem>()) + (isList ? HeapEstimate.List : 0);
        if (!RuntimeHelpers.IsReferenceOrContainsReferences<TItem>() || items.IsEmpty)
            return own;

        var samples = Math.Min(items.Length, HeapEstimate.Samples);
        var sampled = 0L;
        for (var i = 0; i < samples; i++)
            sampled += _items.HeapSize(items[HeapEstimate.SampleAt(i, items.Length)]);
        return own + HeapEstimate.Clamp((double)sampled * items.Length / samples);
    }

    // Exact types only: an object[] may be a string[], an int[] a uint[], and a list a subclass.
    private static bool TryView(T value, out Span<TItem> items, out bool isList)
    {
        var isArray = value.GetType() == typeof(TItem[]);
        isList = !isArray && value.GetType() == typeof(List<TItem>);
        items = isArray ? Unsafe.As<TItem[]>(value)
            : isList ? CollectionsMarshal.AsSpan(Unsafe.As<List<TItem>>(value))
            : default;
        return isArray || isList;
    }

    private static T Create(int count, bool isList, out Span<TItem> items)
    {
        if (!isList)
        {
            var array = new TItem[count];
            items = array;
            return Unsafe.As<T>(array);
        }

        var list = new List<TItem>(count);
        CollectionsMarshal.SetCount(list, count);
        items = CollectionsMarshal.AsSpan(list);
        return Unsafe.As<T>(list);
    }
}
