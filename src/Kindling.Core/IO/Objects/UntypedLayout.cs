using MessagePack;

namespace Kindling.IO;

/// <summary>
/// A value declared as <see cref="object"/>: a name and the value. The name picks from a closed list of plain data,
/// so a file cannot have anything else constructed.
/// </summary>
internal sealed class UntypedLayout : Layout<object>
{
    private readonly Dictionary<string, Layout> _byName;
    private readonly Dictionary<Type, (string Name, Layout Layout)> _byType;

    public UntypedLayout()
    {
        Layout[] allowed =
        [
            .. ScalarLayouts.All, Layout<object[]>.Instance, Layout<List<object>>.Instance,
            Layout<HashSet<object>>.Instance, Layout<Dictionary<object, object>>.Instance,
            Layout<Dictionary<string, object>>.Instance,
        ];
        _byName = allowed.ToDictionary(layout => TypeNames.Of(layout.Type));
        _byType = _byName.ToDictionary(pair => pair.Value.Type, pair => (pair.Key, pair.Value));
    }

    protected override void WriteValue(ref MessagePackWriter writer, object value, int depth)
    {
        if (!_byType.TryGetValue(value.GetType(), out var known))
            throw Layouts.Subclass(value.GetType(), typeof(object));
        writer.WriteArrayHeader(2);
        writer.Write(known.Name);
        known.Layout.WriteBoxed(ref writer, value, depth);
    }

    protected override object ReadValue(ref MessagePackReader reader, int depth)
    {
        ExpectArray(ref reader, 2);
        Expect(ref reader, MessagePackType.String);
        var layout = _byName.GetValueOrDefault(reader.ReadString()!) ?? throw Mismatch("a value of a declared type");
        return layout.ReadBoxed(ref reader, depth)!;
    }
}
