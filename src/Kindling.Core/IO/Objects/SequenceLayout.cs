using MessagePack;

namespace Kindling.IO;

/// <summary>A collection, as an array of its items. Behind an interface any implementation will do.</summary>
/// <param name="build">Makes the collection from its items, in the order that it enumerates them.</param>
/// <param name="isNull">For a struct that wraps an array: whether it has none.</param>
internal class SequenceLayout<TCollection, TItem>(
    Func<TItem[], TCollection> build, Func<TCollection, bool>? isNull = null)
    : Layout<TCollection>
    where TCollection : IEnumerable<TItem>
{
    protected override void WriteValue(ref MessagePackWriter writer, TCollection value, int depth)
    {
        if (isNull?.Invoke(value) == true)
        {
            writer.WriteNil();
            return;
        }

        if (!typeof(TCollection).IsAbstract && !typeof(TCollection).IsArray)
            RequireDeclaredType(value);

        // A group may be on disk and larger than memory, so it is not copied.
        var items = value as IReadOnlyCollection<TItem> ?? value.ToArray();
        var left = items.Count;
        writer.WriteArrayHeader(left);
        var layout = Layout<TItem>.Instance;
        foreach (var item in items)
        {
            layout.Write(ref writer, item, depth);
            left--;
        }

        if (left != 0)
            throw new NotSupportedException($"A {TypeNames.Of(value.GetType())} miscounts its items, or changed.");
    }

    protected override TCollection ReadValue(ref MessagePackReader reader, int depth) =>
        isNull is not null && reader.TryReadNil() ? default! : build(ReadItems(ref reader, depth));

    protected TItem[] ReadItems(ref MessagePackReader reader, int depth)
    {
        // The array grows as items arrive, so nested false counts cannot multiply.
        var count = ReadCount(ref reader);
        var items = new TItem[Math.Min(count, 1024)];
        var layout = Layout<TItem>.Instance;
        for (var i = 0; i < count; i++)
        {
            if (i == items.Length)
                Array.Resize(ref items, (int)Math.Min(count, 8L * i));
            items[i] = layout.Read(ref reader, depth);
        }

        return items;
    }
}
