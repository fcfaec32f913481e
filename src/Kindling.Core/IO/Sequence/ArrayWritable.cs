using System.Collections;

namespace Kindling.IO;

/// <summary>A count and then the items, whose class is not stored.</summary>
internal sealed class ArrayWritable(Type type, Type itemType, WritableConverter items) : WritableConverter<object>(Name)
{
    public const string Name = ScalarWritables.Package + "ArrayWritable";

    /// <summary>The item type of an array, a list or an interface of theirs; otherwise null.</summary>
    public static Type? ItemTypeOf(Type type) =>
        type.IsSZArray ? type.GetElementType()
        : type.GenericTypeArguments is [var item] && type.IsAssignableFrom(typeof(List<>).MakeGenericType(item)) ? item
        : null;

    public override object Read(WritableReader reader)
    {
        var count = reader.ReadInt32();
        if (count < 0 || count > reader.Remaining)
            throw new InvalidDataException($"An ArrayWritable claims {count} items in {reader.Remaining} bytes.");
        var array = Array.CreateInstance(itemType, count);
        for (var i = 0; i < count; i++)
            array.SetValue(Writables.ReadBoxed(items, reader), i);
        return type.IsInstanceOfType(array) ? array : Activator.CreateInstance(type, [array])!;
    }

    public override void Write(WritableWriter writer, object value)
    {
        var all = ((IEnumerable)value).Cast<object?>().ToList();
        writer.WriteInt32(all.Count);
        foreach (var item in all)
            Writables.Write(items, writer, item);
    }
}
