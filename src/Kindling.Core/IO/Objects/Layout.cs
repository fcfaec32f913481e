using System.Runtime.CompilerServices;
using MessagePack;

namespace Kindling.IO;

/// <summary>How the values of one type are stored in an object file, as MessagePack.</summary>
internal abstract class Layout
{
    public const int MaxDepth = 500;

    public abstract Type Type { get; }

    /// <summary>Whether an exception from <see cref="Layout{T}.Read"/> means that the data does not fit.</summary>
    public static bool IsBadData(Exception e) =>
        e is InvalidDataException or MessagePackSerializationException or EndOfStreamException
            or OverflowException or ArgumentException or FormatException;

    public abstract void WriteBoxed(ref MessagePackWriter writer, object value, int depth);

    public abstract object? ReadBoxed(ref MessagePackReader reader, int depth);

    /// <summary>Passes over one value, without recursion.</summary>
    protected static void Skip(ref MessagePackReader reader)
    {
        for (long left = 1; left > 0; left--)
        {
            if (reader.NextMessagePackType == MessagePackType.Array)
                left += reader.ReadArrayHeader();
            else if (reader.NextMessagePackType == MessagePackType.Map)
                left += 2L * reader.ReadMapHeader();
            else
                reader.Skip();
        }
    }

    protected void Expect(ref MessagePackReader reader, MessagePackType expected)
    {
        if (reader.NextMessagePackType == expected)
            return;
        throw Mismatch(reader.NextMessagePackType switch
        {
            MessagePackType.Nil => "null",
            MessagePackType.Integer => "a whole number",
            MessagePackType.Float => "a floating-point number",
            MessagePackType.Boolean => "a boolean",
            MessagePackType.String => "text",
            MessagePackType.Binary => "bytes",
            MessagePackType.Array => "a tuple or a collection",
            MessagePackType.Map => "a record with members",
            MessagePackType.Extension => ScalarLayouts.NameOfTag(reader.ReadExtensionFormatHeader().TypeCode),
            _ => "no value",
        });
    }

    protected void ExpectArray(ref MessagePackReader reader, int length)
    {
        var found = ReadCount(ref reader);
        if (found != length)
            throw Mismatch($"{found} items in place of {length}");
    }

    protected int ReadCount(ref MessagePackReader reader)
    {
        Expect(ref reader, MessagePackType.Array);
        return reader.ReadArrayHeader();
    }

    protected InvalidDataException Mismatch(string found) => new($"Expected {TypeNames.Of(Type)}, and found {found}.");
}

internal abstract class Layout<T> : Layout
{
    public static Layout<T> Instance => field ??= Layouts.Create<T>();

    public sealed override Type Type => typeof(T);

    public void Write(ref MessagePackWriter writer, T value, int depth)
    {
        if (value is null)
        {
            writer.WriteNil();
            return;
        }

        if (IsTooDeep(depth))
        {
            throw new NotSupportedException(
                $"A {TypeNames.Of(typeof(T))} refers back to itself, or is nested more than {MaxDepth} deep. " +
                "An object file holds trees: use ids or a list, or mark the field [NonSerialized].");
        }

        WriteValue(ref writer, value, depth + 1);
    }

    public T Read(ref MessagePackReader reader, int depth)
    {
        if (default(T) is null && reader.TryReadNil())
            return default!;
        return IsTooDeep(depth)
            ? throw new InvalidDataException($"Values are nested more than {MaxDepth} deep.")
            : ReadValue(ref reader, depth + 1);
    }

    public sealed override void WriteBoxed(ref MessagePackWriter writer, object value, int depth) =>
        Write(ref writer, (T)value, depth);

    public sealed override object? ReadBoxed(ref MessagePackReader reader, int depth) => Read(ref reader, depth);

    /// <summary>Refuses a value that would lose what its own class adds to the declared one.</summary>
    protected static void RequireDeclaredType(T value)
    {
        if (!typeof(T).IsValueType && value!.GetType() != typeof(T))
            throw Layouts.Subclass(value.GetType(), typeof(T));
    }

    protected abstract void WriteValue(ref MessagePackWriter writer, T value, int depth);

    protected abstract T ReadValue(ref MessagePackReader reader, int depth);

    private static bool IsTooDeep(int depth) =>
        depth > 32 && (depth > MaxDepth || !RuntimeHelpers.TryEnsureSufficientExecutionStack());
}
