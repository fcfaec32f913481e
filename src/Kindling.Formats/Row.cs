using System.Collections.Immutable;
using Kindling.Formats;

namespace Kindling;

/// <summary>
/// A record without a .NET type of its own: values by name and by position. A nested struct is a row, a list is a
/// <c>List&lt;object?&gt;</c>, and a map is a <c>Dictionary&lt;object, object?&gt;</c>.
/// </summary>
public sealed class Row : IEquatable<Row>
{
    private readonly ImmutableArray<string> _names;
    private readonly object?[] _values;
    private readonly string? _schema;
    private readonly bool _omitsNulls;

    /// <summary>A row of these fields, in this order.</summary>
    /// <exception cref="ArgumentException">A name is null or occurs twice.</exception>
    public Row(params IEnumerable<(string Name, object? Value)> fields)
    {
        ArgumentNullException.ThrowIfNull(fields);
        var all = fields.ToArray();
        (_names, _values) = ([.. all.Select(field => field.Name)], [.. all.Select(field => field.Value)]);
        if (_names.Contains(null!) || _names.Distinct().Count() < _names.Length)
            throw new ArgumentException("Each field of a row needs a name of its own.", nameof(fields));
    }

    internal Row(ImmutableArray<string> names, object?[] values, string? schema = null, bool omitsNulls = false) =>
        (_names, _values, _schema, _omitsNulls) = (names, values, schema, omitsNulls);

    /// <summary>The number of fields.</summary>
    public int Length => _values.Length;

    /// <summary>The names of the fields, in order.</summary>
    public IReadOnlyList<string> FieldNames => _names;

    internal ImmutableArray<string> Names => _names;

    internal object?[] Values => _values;

    /// <summary>The types that its file declares. They are kept as text, which copies of a row can share.</summary>
    internal string? Schema => _schema;

    /// <summary>Whether it stands for a tuple on its way to a file.</summary>
    internal bool IsTuple { get; init; }

    /// <summary>The value at a position.</summary>
    public object? this[int i] => (uint)i < (uint)Length
        ? _values[i]
        : throw new ArgumentOutOfRangeException(nameof(i), i, $"The row has {Length} fields.");

    /// <summary>
    /// The value of the field with that name, or else of the one whose name differs only in case. JSON leaves nulls
    /// out, so in a row that was read from JSON any other name gives null.
    /// </summary>
    /// <exception cref="KeyNotFoundException">There is no such field.</exception>
    public object? this[string name] => _omitsNulls && Find(name) < 0 ? null : _values[FieldIndex(name)];

    /// <summary>The position of a field.</summary>
    /// <exception cref="KeyNotFoundException">There is no such field.</exception>
    public int FieldIndex(string name) => Find(name) is >= 0 and var index
        ? index
        : throw new KeyNotFoundException($"The row has no field '{name}'. It has {FieldMatch.List(_names)}.");

    /// <summary>Whether the value at a position is null.</summary>
    public bool IsNullAt(int i) => this[i] is null;

    /// <summary>The value at a position, converted as it would be for a record's member of that type.</summary>
    /// <exception cref="InvalidCastException">The type cannot hold the value.</exception>
    public T GetAs<T>(int i) => Convert<T>(this[i], _names[i]);

    /// <summary>The value of a field, converted as it would be for a record's member of that type.</summary>
    /// <exception cref="InvalidCastException">The type cannot hold the value.</exception>
    public T GetAs<T>(string fieldName) => Convert<T>(this[fieldName], fieldName);

    /// <summary>Whether the names and the values are equal. Lists, maps and bytes compare by content.</summary>
    public bool Equals(Row? other) =>
        other is not null && _names.SequenceEqual(other._names)
            && ValueComparer.Instance.Equals(_values, other._values);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Row);

    /// <inheritdoc/>
    public override int GetHashCode() => ValueComparer.Instance.GetHashCode(_values);

    /// <summary>The values, as <c>[1,Ash,null]</c>.</summary>
    public override string ToString() => ValueText.Show(_values);

    private static T Convert<T>(object? value, string name)
    {
        try
        {
            return Mapper.Of<T>().From(value);
        }
        catch (MismatchException e)
        {
            throw new InvalidCastException(e.Within(name).At("The row"), e);
        }
    }

    private int Find(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (_names.IndexOf(name) is >= 0 and var exact)
            return exact;
        var others = _names.Index().Where(field => name.Equals(field.Item, StringComparison.OrdinalIgnoreCase));
        return others.ToArray() switch
        {
            [] => -1,
            [var only] => only.Index,
            _ =>
                throw new KeyNotFoundException($"Several fields differ from '{name}' only in case. Spell one exactly."),
        };
    }
}
