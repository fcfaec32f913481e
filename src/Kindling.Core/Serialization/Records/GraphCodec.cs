namespace Kindling.Serialization;

/// <summary>
/// Hands values to <see cref="ObjectGraph"/>. Subclasses take over those that are plain data. A value starts with a
/// count: 0 for null, 1 for a graph, and above that a header of the subclass's.
/// </summary>
internal class GraphCodec<T>(bool isImmutable) : Codec<T>(isImmutable)
{
    private const int Null = 0;
    private const int Graph = 1;
    private const int FirstHeader = 2;

    public sealed override void Write(ByteWriter writer, T value)
    {
        var start = writer.Length;
        if (TryWrite(writer, value))
            return;
        writer.Length = start;
        writer.WriteCount(Graph);
        ObjectGraph.Write(writer, value);
    }

    public sealed override T Read(ByteReader reader) => reader.ReadCount() switch
    {
        Null => default!,
        Graph => (T)ObjectGraph.Read(reader)!,
        var count => ReadPlain(reader, count - FirstHeader),
    };

    public sealed override T Copy(T value) =>
        IsImmutable ? value : TryCopy(value, out var copy) ? copy : (T)ObjectGraph.Copy(value)!;

    public sealed override long HeapSize(T value) => value is null ? 0 : Measure(value);

    public sealed override bool TryWrite(ByteWriter writer, T value)
    {
        if (value is not null)
            return TryWritePlain(writer, value);
        writer.WriteCount(Null);
        return true;
    }

    public sealed override bool TryCopy(T value, out T copy)
    {
        copy = value;
        return IsFrozen(value) || TryCopyPlain(value, out copy);
    }

    public override bool IsFrozen(T value) => value is null;

    protected static void WriteHeader(ByteWriter writer, int header) => writer.WriteCount(header + FirstHeader);

    protected virtual bool TryWritePlain(ByteWriter writer, T value) => false;

    protected virtual T ReadPlain(ByteReader reader, int header) =>
        throw new InvalidDataException($"These bytes were not written as a record of type {typeof(T)}.");

    protected virtual bool TryCopyPlain(T value, out T copy)
    {
        copy = value;
        return false;
    }

    protected virtual long Measure(T value) => HeapWalk.SizeOf(value!, countRoot: !typeof(T).IsValueType);
}
