using System.Collections.Immutable;
using Kindling.IO;

namespace Kindling.Formats;

/// <summary>How the records of an RDD become the rows of a table.</summary>
internal static class Tables
{
    /// <summary>The column of a record that has no fields, named as in Spark.</summary>
    public const string SingleColumn = "value";

    private static readonly ImmutableArray<string> SingleName = [SingleColumn];

    public static bool TakesAllColumns(Mapper mapper, ImmutableArray<string> names) =>
        mapper.Type == typeof(Row) || mapper.Type == typeof(object)
        || (mapper is { Kind: TypeKind.Map } && names is not [SingleColumn]);

    /// <summary>Refuses, at the call, a type that no file could be read into.</summary>
    public static void CheckReadable<T>() =>
        Checking<T, object?>("read", mapper => (mapper as IRecordMapper)?.NewSlots());

    /// <summary>The columns of a type, or null if only the records can tell.</summary>
    /// <exception cref="ArgumentException">The type has no columns.</exception>
    public static DataType? Declared<T>() =>
        Checking<T, DataType>("stored", mapper => mapper.Describe(0)) is { IsKnown: true } type ? AsStruct(type) : null;

    /// <summary>
    /// The columns of an RDD. Where the type does not tell, they are those that the first row brings from its file,
    /// or else a job looks at every record.
    /// </summary>
    public static DataType Of<T>(Rdd<T> rdd, string callerFile, int callerLine)
    {
        ArgumentNullException.ThrowIfNull(rdd);
        if (Declared<T>() is { } declared)
            return declared;
        if (typeof(T) == typeof(Row) && rdd.Take(1, callerFile, callerLine) is [Row { Schema: { } schema }]
            && DataType.Decode(schema) is { IsKnown: true } stored)
        {
            return stored;
        }

        var found = rdd.Aggregate(Mapper.Of<T>().Describe(0), Widen, Inference.Merge, callerFile, callerLine);
        return AsStruct(Complete(found));
    }

    /// <summary>The columns of records that are at hand.</summary>
    public static DataType Of<T>(IReadOnlyList<T> records) =>
        Declared<T>() ?? AsStruct(Complete(records.Aggregate(Mapper.Of<T>().Describe(0), Widen)));

    /// <exception cref="ArgumentException">A column is a list, a map or a struct.</exception>
    public static DataType Flat(DataType columns, string format) =>
        columns.Names.Zip(columns.Children).FirstOrDefault(column => column.Second.IsNested) is ({ } name, var type)
            ? throw new ArgumentException(
                $"{format} has no column for '{name}', which is a {type}. Map the records to flat ones first.")
            : columns;

    /// <summary>A function that gives a record's values, in the order and of the types of the columns.</summary>
    public static Func<T, object?[]> Splitter<T>(DataType columns)
    {
        var mapper = Mapper.Of<T>();
        var conforms = Declared<T>() is not null;
        var allowsNull = mapper.Kind != TypeKind.Struct && columns.Names is [SingleColumn];
        return record =>
        {
            var value = mapper.ToValue(record);
            if (value is null && !allowsNull)
                throw new MismatchException("it is null, and a table has no null rows. Filter or replace nulls first");
            var row = value as Row ?? new Row(SingleName, [value]);
            return (conforms ? row : (Row)Inference.Conform(row, columns)!).Values;
        };
    }

    private static DataType AsStruct(DataType type) =>
        type.Kind == TypeKind.Struct ? type : DataType.Struct(SingleName, [type]);

    private static DataType Widen<T>(DataType type, T record)
    {
        try
        {
            return Inference.Widen(type, Mapper.Of<T>().ToValue(record));
        }
        catch (MismatchException e)
        {
            throw e.Writing("a row of one table with the others");
        }
    }

    // A column of nothing but nulls is text, as in Spark.
    private static DataType Complete(DataType type) => type switch
    {
        { Kind: TypeKind.Unknown } => new(TypeKind.String),
        { Kind: TypeKind.Struct, Children: [] } => DataType.Struct(SingleName, [new(TypeKind.String)]),
        _ => type with { Children = [.. type.Children.Select(Complete)] },
    };

    private static TResult Checking<T, TResult>(string verb, Func<Mapper, TResult> check)
    {
        try
        {
            return check(Mapper.Of<T>());
        }
        catch (MismatchException e)
        {
            throw new ArgumentException(e.At($"{TypeNames.Of(typeof(T))} cannot be {verb} as columns"), e);
        }
    }
}
