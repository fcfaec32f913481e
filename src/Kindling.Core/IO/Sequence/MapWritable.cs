using System.Collections;

namespace Kindling.IO;

/// <summary>A table of classes, a count, and then each key and value after the number of its class.</summary>
internal abstract class MapWritable(Writables writables) : WritableConverter<object>(Name)
{
    public const string Name = ScalarWritables.Package + "MapWritable";

    // These classes have the numbers from -127 up, and need no entry in the table.
    private static readonly string[] Predefined =
    [
        .. new[]
        {
            "ArrayWritable", "BooleanWritable", "BytesWritable", "FloatWritable", "IntWritable", "LongWritable",
            "MapWritable", "MD5Hash", "NullWritable", "ObjectWritable", "SortedMapWritable", "Text",
            "TwoDArrayWritable", "VIntWritable", "VLongWritable",
        }.Select(name => ScalarWritables.Package + name),
    ];

    protected abstract Type KeyType { get; }

    protected abstract Type ItemType { get; }

    /// <summary>The converter for a dictionary or an interface of one; otherwise null.</summary>
    public static MapWritable? For(Type type, Writables writables) =>
        type.GenericTypeArguments is [_, _] types && type.IsAssignableFrom(typeof(Dictionary<,>).MakeGenericType(types))
            ? (MapWritable)Activator.CreateInstance(typeof(Typed<,>).MakeGenericType(types), writables)!
            : null;

    public override object Read(WritableReader reader)
    {
        var classes = new Dictionary<sbyte, string>();
        for (var left = (sbyte)reader.ReadByte(); left > 0; left--)
            classes[(sbyte)reader.ReadByte()] = reader.ReadUtf();

        var map = Create();
        var count = reader.ReadInt32();
        if (count < 0)
            throw new InvalidDataException($"A MapWritable claims {count} entries.");
        for (var i = 0; i < count; i++)
        {
            var key = ReadEntry(reader, classes, KeyType);
            if (key is null || map.Contains(key))
                throw new InvalidDataException("A MapWritable has a null key, or a key twice; a dictionary cannot.");
            map.Add(key, ReadEntry(reader, classes, ItemType));
        }

        return map;
    }

    public override void Write(WritableWriter writer, object value)
    {
        var parts = KeysAndValues(value).Select((part, i) => (Value: part, Converter: ConverterOf(part, i))).ToList();
        var classes = parts.Select(part => part.Converter.ClassName).Except(Predefined).ToList();
        writer.WriteByte((byte)checked((sbyte)classes.Count));
        foreach (var (index, name) in classes.Index())
        {
            writer.WriteByte((byte)(index + 1));
            writer.WriteUtf(name);
        }

        writer.WriteInt32(parts.Count / 2);
        foreach (var (part, converter) in parts)
        {
            var predefined = Array.IndexOf(Predefined, converter.ClassName);
            writer.WriteByte((byte)(predefined >= 0 ? predefined - 127 : classes.IndexOf(converter.ClassName) + 1));
            Writables.Write(converter, writer, part ?? default(NullWritable));
        }
    }

    protected abstract IDictionary Create();

    protected abstract IEnumerable<object?> KeysAndValues(object map);

    private WritableConverter ConverterOf(object? part, int index)
    {
        var type = index % 2 == 0 ? KeyType : ItemType;
        return part is null
            ? ScalarWritables.Null
            : writables.ForWriting(type == typeof(object) ? part.GetType() : type);
    }

    private object? ReadEntry(WritableReader reader, Dictionary<sbyte, string> classes, Type type)
    {
        var id = (sbyte)reader.ReadByte();
        var name = classes.GetValueOrDefault(id) ?? Predefined.ElementAtOrDefault(id + 127)
            ?? throw new InvalidDataException($"A MapWritable uses the class number {id} without declaring it.");
        if (name == ScalarWritables.Null.ClassName
            && (!type.IsValueType || Nullable.GetUnderlyingType(type) is not null))
            return null;
        return Writables.ReadBoxed(writables.ForReading(name, type), reader) ?? default(NullWritable);
    }

    private sealed class Typed<TKey, TValue>(Writables writables) : MapWritable(writables)
        where TKey : notnull
    {
        protected override Type KeyType => typeof(TKey);

        protected override Type ItemType => typeof(TValue);

        protected override IDictionary Create() => new Dictionary<TKey, TValue>();

        protected override IEnumerable<object?> KeysAndValues(object map) =>
            ((IEnumerable<KeyValuePair<TKey, TValue>>)map).SelectMany(pair => new object?[] { pair.Key, pair.Value });
    }
}
