namespace Kindling.IO;

/// <summary>
/// Finds the converter between a Writable class and a type: the user's first, then the built-in ones.
/// </summary>
internal sealed class Writables(IReadOnlyList<WritableConverter> custom)
{
    public const int MaxDepth = 100;

    private static readonly Type UntypedMap = typeof(Dictionary<object, object>);

    private readonly Dictionary<(string, Type), WritableConverter> _readers = [];
    private readonly Dictionary<Type, WritableConverter> _writers = [];

    /// <summary>The reader's type decides what is constructed; the class only has to agree with it.</summary>
    /// <exception cref="InvalidDataException">The class cannot be read as that type.</exception>
    public WritableConverter ForReading(string className, Type type)
    {
        if (_readers.TryGetValue((className, type), out var known))
            return known;
        return _readers[(className, type)] = FindReader(className, type) ?? throw Mismatch(className, type);
    }

    /// <exception cref="ArgumentException">The type has no Writable.</exception>
    public WritableConverter ForWriting(Type type)
    {
        if (_writers.TryGetValue(type, out var known))
            return known;
        return _writers[type] = FindWriter(type) ?? throw new ArgumentException(
            $"{TypeNames.Of(type)} has no Writable. A SequenceFile holds strings, numbers, booleans, bytes, and " +
            "arrays and dictionaries of those. Add a WritableConverter to the options, or use SaveAsObjectFile.");
    }

    /// <summary>Reads a whole key or value.</summary>
    public static T Read<T>(WritableConverter converter, WritableReader reader)
    {
        var value = converter is WritableConverter<T> typed ? typed.Read(reader) : (T)ReadBoxed(converter, reader)!;
        return reader.Remaining == 0 ? value : throw new InvalidDataException(
            $"{reader.Remaining} bytes are left after reading a {converter.ClassName} as {TypeNames.Of(typeof(T))}.");
    }

    /// <summary>Gives null for a NullWritable, as an untyped reader expects.</summary>
    public static object? ReadBoxed(WritableConverter converter, WritableReader reader)
    {
        if (++reader.Depth > MaxDepth)
            throw new InvalidDataException($"Writables are nested more than {MaxDepth} deep.");
        var value = converter.ReadBoxed(reader);
        reader.Depth--;
        return value is NullWritable ? null : value;
    }

    public static void Write<T>(WritableConverter converter, WritableWriter writer, T value)
    {
        if (value is null)
            throw new InvalidOperationException(
                $"A {converter.ClassName} cannot be null. Filter or replace nulls first.");
        if (++writer.Depth > MaxDepth)
            throw new InvalidOperationException($"A record holds itself, or is nested more than {MaxDepth} deep.");
        if (converter is WritableConverter<T> typed)
            typed.Write(writer, value);
        else
            converter.WriteBoxed(writer, value);
        writer.Depth--;
    }

    private WritableConverter? FindReader(string className, Type type)
    {
        var converter = custom.Concat(ScalarWritables.All).Concat(ScalarWritables.Widening)
            .FirstOrDefault(known => known.ClassName == className && type.IsAssignableFrom(known.ValueType));
        return converter ?? className switch
        {
            MapWritable.Name => MapWritable.For(type == typeof(object) ? UntypedMap : type, this),
            ArrayWritable.Name => ForArray(type),
            _ => null,
        };
    }

    private WritableConverter? FindWriter(Type type)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        return custom.Concat(ScalarWritables.All).FirstOrDefault(known => known.ValueType == type)
            ?? (WritableConverter?)MapWritable.For(type, this)
            ?? ForArray(type);
    }

    private ArrayWritable? ForArray(Type type) =>
        ArrayWritable.ItemTypeOf(type) is { } item && FindWriter(item) is { } items ? new(type, item, items) : null;

    private InvalidDataException Mismatch(string className, Type type)
    {
        var advice = className == ArrayWritable.Name
            ? "The file does not name the items' class, so ask for an array of their type, such as string[]."
            : FindReader(className, typeof(object)) is { } natural
                ? $"Ask for {TypeNames.Of(natural is MapWritable ? UntypedMap : natural.ValueType)}."
                : "Add a WritableConverter for that class to SequenceFileOptions.Converters.";
        return new InvalidDataException($"Expected {TypeNames.Of(type)}, and found a {className}. {advice}");
    }
}
