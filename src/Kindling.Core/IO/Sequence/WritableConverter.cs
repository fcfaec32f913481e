using Kindling.IO;

namespace Kindling;

/// <summary>
/// Pairs a Hadoop Writable class with a .NET type. Derive from <see cref="WritableConverter{T}"/>, and list the
/// converter in <see cref="SequenceFileOptions.Converters"/>.
/// </summary>
public abstract class WritableConverter
{
    private protected WritableConverter(string className)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(className);
        ClassName = className;
    }

    /// <summary>Saves <see cref="int"/> as <c>VIntWritable</c>. Reading that needs no converter.</summary>
    public static WritableConverter<int> VInt => ScalarWritables.VInt;

    /// <summary>Saves <see cref="long"/> as <c>VLongWritable</c>. Reading that needs no converter.</summary>
    public static WritableConverter<long> VLong => ScalarWritables.VLong;

    /// <summary>The full name of the Java class, such as <c>com.example.PointWritable</c>.</summary>
    public string ClassName { get; }

    internal abstract Type ValueType { get; }

    /// <summary>
    /// A converter for a subclass that adds no fields to the Writable of <typeparamref name="T"/>, such as a
    /// <c>TextArrayWritable</c> for <c>string[]</c>.
    /// </summary>
    /// <exception cref="ArgumentException">The type has no Writable.</exception>
    public static WritableConverter<T> Subclass<T>(string className)
    {
        var parent = new Writables([]).ForWriting(typeof(T));
        return new ScalarWritables.Scalar<T>(
            className, reader => (T)parent.ReadBoxed(reader)!, (writer, value) => parent.WriteBoxed(writer, value));
    }

    internal abstract object? ReadBoxed(WritableReader reader);

    internal abstract void WriteBoxed(WritableWriter writer, object? value);
}

/// <summary>Reads and writes one Writable class as <typeparamref name="T"/>. Each task gets its own copy.</summary>
/// <param name="className">The full name of the Java class.</param>
public abstract class WritableConverter<T>(string className) : WritableConverter(className)
{
    internal sealed override Type ValueType => typeof(T);

    /// <summary>Reads exactly what the class's <c>readFields</c> reads.</summary>
    public abstract T Read(WritableReader reader);

    /// <summary>Writes what the class's <c>write</c> writes.</summary>
    public abstract void Write(WritableWriter writer, T value);

    internal sealed override object? ReadBoxed(WritableReader reader) => Read(reader);

    internal sealed override void WriteBoxed(WritableWriter writer, object? value) => Write(writer, (T)value!);
}
