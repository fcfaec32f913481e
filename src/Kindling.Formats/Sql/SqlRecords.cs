using System.Collections.Immutable;
using System.Data.Common;

namespace Kindling.Formats;

/// <summary>Makes records of a query's rows, by the rules that the file formats have.</summary>
internal sealed class SqlRecords<T>
{
    private readonly ImmutableArray<string> _names;
    private readonly RecordBuilder<T> _builder;

    /// <exception cref="MismatchException">The columns do not fit the type.</exception>
    public SqlRecords(DbDataReader reader)
    {
        _names = [.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetName)];
        if (Tables.TakesAllColumns(Mapper.Of<T>(), _names) && _names.Distinct().Count() < _names.Length)
            throw new MismatchException($"two of {FieldMatch.List(_names)} have one name. Rename one with AS");
        _builder = new(_names, []);
    }

    public T Read(DbDataReader reader)
    {
        var i = 0;
        try
        {
            for (; i < _names.Length; i++)
            {
                if (_builder.Columns[i] is { } slot)
                    Fill(slot, reader.GetValue(i));
            }
        }
        catch (MismatchException e) when (e.Passes(_names[i]))
        {
        }

        return _builder.Build();
    }

    // Databases that lack a type keep flags as numbers, and dates and decimals as text.
    private static void Fill(Slot slot, object value)
    {
        var kind = slot.Mapper.Kind;
        if (value is string text && kind is not (TypeKind.String or TypeKind.Binary or TypeKind.Unknown))
            slot.Parse(Utf8Text.Encode(text), JsonOptions.Default);
        else if (kind == TypeKind.Boolean && Numbers.ToInteger<byte>(value) is <= 1 and var flag)
            slot.Set(flag == 1);
        else if (kind == TypeKind.List && value is Array items && !slot.Mapper.Type.IsInstanceOfType(items))
            slot.Set(Nested(items, []));
        else
            slot.Set(value is DBNull ? null : value);
    }

    /// <summary>A list for each dimension, since enumerating an array would lose its shape.</summary>
    private static List<object?> Nested(Array items, int[] outer) => items.Rank == 1 ? [.. items.Cast<object?>()] :
    [
        .. Enumerable.Range(items.GetLowerBound(outer.Length), items.GetLength(outer.Length))
            .Select(i => (int[])[.. outer, i])
            .Select(place => place.Length == items.Rank ? items.GetValue(place) : Nested(items, place)),
    ];
}
