namespace Kindling.Formats;

/// <summary>Finds the column types of values whose .NET type does not tell.</summary>
internal static class Inference
{
    /// <summary>The type that holds what <paramref name="type"/> holds, and a plain value too.</summary>
    public static DataType Widen(DataType type, object? value) => Unite(type, TypeOf(value));

    public static DataType Merge(DataType a, DataType b)
    {
        try
        {
            return Unite(a, b);
        }
        catch (MismatchException e)
        {
            throw e.Writing("a row of one table with the others");
        }
    }

    /// <summary>A plain value as exactly that type. Missing fields become null.</summary>
    public static object? Conform(object? value, DataType type) => (value, type.Kind) switch
    {
        (null, _) => null,
        (Row row, TypeKind.Struct) => ConformRow(row, type),
        (IReadOnlyCollection<object?> items, TypeKind.List) =>
            items.Select(item => Conform(item, type.Children[0])).ToList(),
        (Dictionary<object, object?> map, TypeKind.Map) =>
            map.ToDictionary(
                entry => Conform(entry.Key, type.Children[0])!, entry => Conform(entry.Value, type.Children[1])),
        _ when type.IsNested => throw MismatchException.Expected($"a {type} as in the other records", value),
        _ => Mapper.Of(ClrType(type.Kind)).FromBoxed(value),
    };

    /// <summary>The .NET type of a scalar column's values.</summary>
    public static Type ClrType(TypeKind kind) => kind switch
    {
        TypeKind.Boolean => typeof(bool),
        TypeKind.Int8 => typeof(sbyte),
        TypeKind.Int16 => typeof(short),
        TypeKind.Int32 => typeof(int),
        TypeKind.Int64 => typeof(long),
        TypeKind.UInt8 => typeof(byte),
        TypeKind.UInt16 => typeof(ushort),
        TypeKind.UInt32 => typeof(uint),
        TypeKind.UInt64 => typeof(ulong),
        TypeKind.Float => typeof(float),
        TypeKind.Double => typeof(double),
        TypeKind.Decimal => typeof(decimal),
        TypeKind.Binary => typeof(byte[]),
        TypeKind.Date => typeof(DateOnly),
        TypeKind.Time => typeof(TimeOnly),
        TypeKind.Timestamp or TypeKind.LocalTimestamp => typeof(DateTime),
        _ => typeof(string),
    };

    private static DataType TypeOf(object? value) => value switch
    {
        null => DataType.Unknown,
        Row row => DataType.Struct(row.Names, row.Values.Select(TypeOf)),
        IReadOnlyCollection<object?> items => DataType.List(items.Aggregate(DataType.Unknown, Widen)),
        Dictionary<object, object?> map =>
            DataType.Map(map.Keys.Aggregate(DataType.Unknown, Widen), map.Values.Aggregate(DataType.Unknown, Widen)),
        _ => Mapper.Of(value.GetType()).Describe(0),
    };

    private static DataType Unite(DataType a, DataType b)
    {
        if (a.Kind == TypeKind.Unknown || b.Kind == TypeKind.Unknown)
            return a.Kind == TypeKind.Unknown ? b : a;
        if (a.Kind == b.Kind)
        {
            return a.Kind == TypeKind.Struct ? UniteFields(a, b)
                : a.IsNested ? a with { Children = [.. a.Children.Zip(b.Children, Unite)] }
                : a;
        }

        var (low, high) = a.Kind < b.Kind ? (a, b) : (b, a);
        if (low.Kind < TypeKind.Int8 || high.Kind > TypeKind.Decimal)
            throw new MismatchException($"some values are {low} and others {high}, and a column has one type");
        return high.Kind == TypeKind.Decimal
            ? high
            : new(high.Kind < TypeKind.Float ? TypeKind.Int64 : TypeKind.Double);
    }

    private static DataType UniteFields(DataType a, DataType b)
    {
        var (names, types) = (a.Names.ToList(), a.Children.ToList());
        var i = 0;
        try
        {
            for (; i < b.Names.Length; i++)
            {
                if (Find(names, b.Names[i], i) is >= 0 and var known)
                {
                    types[known] = Unite(types[known], b.Children[i]);
                    continue;
                }

                names.Add(b.Names[i]);
                types.Add(b.Children[i]);
            }
        }
        catch (MismatchException e) when (e.Passes(b.Names[i]))
        {
        }

        return DataType.Struct([.. names], types);
    }

    private static Row ConformRow(Row row, DataType type)
    {
        var values = new object?[type.Names.Length];
        IList<string> names = type.Names;
        var i = 0;
        try
        {
            for (; i < row.Length; i++)
            {
                var column = Find(names, row.Names[i], i);
                if (column < 0)
                    throw new MismatchException(
                        $"the first row, which gave the columns, has only {FieldMatch.List(type.Names)}. " +
                        "Map the rows to a record type");
                values[column] = Conform(row.Values[i], type.Children[column]);
            }
        }
        catch (MismatchException e) when (e.Passes(row.Names[i]))
        {
        }

        return new Row(type.Names, values);
    }

    private static int Find(IList<string> names, string name, int likely) =>
        likely < names.Count && names[likely] == name ? likely : names.IndexOf(name);
}
