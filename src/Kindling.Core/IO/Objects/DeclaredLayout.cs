using MessagePack;

namespace Kindling.IO;

/// <summary>
/// A class, struct or interface of the program. A value of just that type is a map of its members, and one of its
/// <see cref="Subclasses"/> is a name and such a map.
/// </summary>
internal abstract class DeclaredLayout<T> : Layout<T>
{
    private Subclasses Subclasses => field ??= new(typeof(T));

    protected sealed override void WriteValue(ref MessagePackWriter writer, T value, int depth)
    {
        if (typeof(T).IsValueType || value!.GetType() == typeof(T))
        {
            WriteMap(ref writer, value, depth);
            return;
        }

        var (name, layout) = Subclasses.Find(value.GetType()) ?? throw Layouts.Subclass(value.GetType(), typeof(T));
        writer.WriteArrayHeader(2);
        writer.Write(name);
        layout.WriteBoxed(ref writer, value, depth - 1);
    }

    protected sealed override T ReadValue(ref MessagePackReader reader, int depth)
    {
        if (!TryReadName(ref reader, out var name))
            return ReadMap(ref reader, depth);
        var layout = Subclasses.Find(name) ?? throw Mismatch(
            $"a tuple, or a {name[..Math.Min(name.Length, 200)]}, which is no subclass of it in the assembly " +
            $"{typeof(T).Assembly.GetName().Name}. A subclass must keep its name and namespace");
        return (T)layout.ReadBoxed(ref reader, depth - 1)!;
    }

    protected abstract void WriteMap(ref MessagePackWriter writer, T value, int depth);

    protected abstract T ReadMap(ref MessagePackReader reader, int depth);

    // Only a map may follow, so names cannot nest without adding to the depth.
    private static bool TryReadName(ref MessagePackReader reader, out string name)
    {
        name = "";
        if (reader.NextMessagePackType != MessagePackType.Array)
            return false;
        var ahead = reader;
        if (ahead.ReadArrayHeader() != 2 || ahead.NextMessagePackType != MessagePackType.String)
            return false;
        name = ahead.ReadString()!;
        if (ahead.NextMessagePackType != MessagePackType.Map)
            return false;
        reader = ahead;
        return true;
    }
}

/// <summary>An abstract class or an interface, whose every value is of a subclass.</summary>
internal sealed class AbstractLayout<T> : DeclaredLayout<T>
{
    protected override void WriteMap(ref MessagePackWriter writer, T value, int depth) =>
        throw new System.Diagnostics.UnreachableException();

    protected override T ReadMap(ref MessagePackReader reader, int depth)
    {
        Expect(ref reader, MessagePackType.Map);
        throw Mismatch("a record that does not name its subclass. Read it as the type that it was saved as");
    }
}
