using ParquetSharp;
using ParquetSharp.Schema;

namespace Kindling.Formats;

/// <summary>
/// Takes rows apart into columns with levels. Every field is optional, and lists have the standard form.
/// </summary>
internal sealed class ParquetShredder : IDisposable
{
    private readonly List<IDisposable> _native = [];
    private readonly List<ColumnBuffer> _columns = [];
    private readonly Part _root;

    public ParquetShredder(DataType columns)
    {
        _root = Create("spark_schema", columns, Repetition.Required, repeated: 0);
        Schema = (GroupNode)_root.Node;
    }

    public GroupNode Schema { get; }

    /// <summary>About the size of what was added since the last flush; never 0 if there is anything.</summary>
    public long Bytes { get; private set; }

    public void Add(object?[] row) => AddFields(_root, row, defined: 0, repetition: 0);

    public void Flush(RowGroupWriter group)
    {
        for (var i = 0; i < _columns.Count; i++)
        {
            using var writer = group.Column(i);
            _columns[i].Flush(writer);
        }

        Bytes = 0;
    }

    public void Dispose() => _native.ForEach(each => each.Dispose());

    private Part Create(string name, DataType type, Repetition repetition, int repeated)
    {
        if (!type.IsNested)
        {
            var column = ColumnBuffer.For(type);
            _columns.Add(column);
            var node = new PrimitiveNode(name, repetition, Own(column.Logical), column.Physical, column.Length);
            return new(Own(node), type, repetition == Repetition.Optional, repeated, [], column);
        }

        var isStruct = type.Kind == TypeKind.Struct;
        var isMap = type.Kind == TypeKind.Map;
        repeated += isStruct ? 0 : 1;
        string[] names = isStruct ? [.. type.Names] : isMap ? ["key", "value"] : ["element"];
        Part[] children =
        [
            .. type.Children.Select((child, i) =>
                Create(names[i], child, isMap && i == 0 ? Repetition.Required : Repetition.Optional, repeated)),
        ];
        var nodes = Array.ConvertAll(children, child => child.Node);
        if (!isStruct)
            nodes = [Own(new GroupNode(isMap ? "key_value" : "list", Repetition.Repeated, nodes))];
        var group = new GroupNode(
            name, repetition, nodes, isStruct ? null : Own(isMap ? LogicalType.Map() : LogicalType.List()));
        return new(Own(group), type, repetition == Repetition.Optional, repeated, children, null);
    }

    private TNative Own<TNative>(TNative native)
        where TNative : IDisposable
    {
        _native.Add(native);
        return native;
    }

    private void Add(Part part, object? value, int defined, int repetition)
    {
        if (value is null)
        {
            AddAbsent(part, defined, repetition);
            return;
        }

        defined += part.IsOptional ? 1 : 0;
        if (part.Column is { } column)
            Bytes += column.Add(value, defined, repetition);
        else if (value is Row row)
            AddFields(part, row.Values, defined, repetition);
        else if (value is Dictionary<object, object?> { Count: > 0 } map)
            AddEntries(part, map, defined + 1, repetition);
        else if (value is IReadOnlyCollection<object?> { Count: > 0 } items)
            AddElements(part, items, defined + 1, repetition);
        else
            AddAbsent(part, defined, repetition);
    }

    private void AddFields(Part part, object?[] values, int defined, int repetition)
    {
        var i = 0;
        try
        {
            for (; i < values.Length; i++)
                Add(part.Children[i], values[i], defined, repetition);
        }
        catch (MismatchException e) when (e.Passes(part.Type.Names[i]))
        {
        }
    }

    private void AddElements(Part part, IEnumerable<object?> items, int defined, int repetition)
    {
        foreach (var item in items)
        {
            Add(part.Children[0], item, defined, repetition);
            repetition = part.Repeated;
        }
    }

    private void AddEntries(Part part, Dictionary<object, object?> map, int defined, int repetition)
    {
        foreach (var (key, value) in map)
        {
            Add(part.Children[0], key, defined, repetition);
            Add(part.Children[1], value, defined, repetition);
            repetition = part.Repeated;
        }
    }

    private void AddAbsent(Part part, int defined, int repetition)
    {
        if (part.Column is { } column)
            Bytes += column.Add(null, defined, repetition);
        foreach (var child in part.Children)
            AddAbsent(child, defined, repetition);
    }

    private sealed record Part(
        Node Node, DataType Type, bool IsOptional, int Repeated, Part[] Children, ColumnBuffer? Column);
}
