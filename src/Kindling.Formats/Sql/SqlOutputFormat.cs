using System.Collections;
using System.Collections.Immutable;
using System.Data.Common;
using System.Text;

namespace Kindling.Formats;

/// <summary>Inserts each partition in one transaction, with many rows a statement.</summary>
internal sealed class SqlOutputFormat<T>(Database database, string table) : OutputFormat<T>
{
    // SQL Server takes 2,100 parameters, the fewest of the common databases.
    private const int MaxValues = 2000;

    private SqlTable _table = null!;

    private string Action => $"insert into {table}";

    public override void SetupJob(SparkContext context, string jobId)
    {
        using var session = new SqlSession(database, context.Config, Action);
        _table = session.Start(() => SqlTable.Describe(session, table));
        if (Mapper.Of<T>().Underlying is IRecordMapper record)
            Mapping(() => _table.ColumnsOf([.. record.Fields.Select(field => field.Name)], record.IsTuple));
    }

    public override string? Write(IEnumerable<T> records, string jobId, TaskContext context)
    {
        using var batches = Batches(records).GetEnumerator();
        if (!batches.MoveNext())
            return null;

        // Until a second batch is made, the whole transaction is at hand and can be repeated.
        using var session = new SqlSession(database, context.Executor.Conf, Action);
        session.Start(() =>
        {
            session.Begin();
            return session.Execute(batches.Current);
        });
        for (var hasMore = true; hasMore;)
        {
            hasMore = batches.MoveNext();
            try
            {
                if (hasMore)
                    session.Execute(batches.Current);
                else
                    session.Commit();
            }
            catch (DbException fault)
            {
                throw session.Failure(fault);
            }
        }

        return null;
    }

    private static (ImmutableArray<string> Names, IEnumerable<object?> Values, bool ByPosition) Split(T record)
    {
        var instance = Mapper.Of<T>().Unwrap(record);
        if (instance is Row row)
            return (row.Names, row.Values, false);
        if (instance is null && Mapper.Of<T>().Kind is TypeKind.Struct or TypeKind.Unknown)
            throw new MismatchException("it is null, and a table has no null rows. Filter or replace nulls first");
        if (instance is null || Mapper.Of(instance.GetType()) is not IRecordMapper type)
            return ([Tables.SingleColumn], [instance], true);
        var fields = type.Checked(instance);
        return ([.. fields.Select(field => field.Name)], fields.Select(field => field.Get(instance)), type.IsTuple);
    }

    // Enums and the like become what they are in files. Arrays and a provider's own types go to it as they are.
    private static object? Plain(object? value)
    {
        if (value is null or DBNull)
            return null;
        var mapper = Mapper.Of(value.GetType());
        return mapper.Underlying != mapper ? Plain(mapper.Unwrap(value))
            : mapper.Kind is TypeKind.String or TypeKind.Float ? mapper.ToValue(value)
            : value;
    }

    // A value waits for its batch, and a source may change a collection after it has yielded it.
    private static object? Snapshot(object? value)
    {
        var copy = value switch
        {
            Array array => array.Clone(),
            BitArray bits => bits.Clone(),
            ArraySegment<byte> bytes => bytes.ToArray(),
            Memory<byte> bytes => bytes.ToArray(),
            ReadOnlyMemory<byte> bytes => bytes.ToArray(),
            ICollection when value.GetType() is { IsGenericType: true } type
                && type.GetGenericTypeDefinition() is var kind
                && (kind == typeof(List<>) || kind == typeof(Dictionary<,>)) => Activator.CreateInstance(type, value),
            _ => value,
        };
        if (!ReferenceEquals(copy, value) && copy is IList items and IEnumerable<object?>)
        {
            for (var i = 0; i < items.Count; i++)
                items[i] = Snapshot(items[i]);
        }

        return copy;
    }

    private TResult Mapping<TResult>(Func<TResult> step)
    {
        try
        {
            return step();
        }
        catch (MismatchException e)
        {
            throw e.Writing($"a row of the table {table}");
        }
    }

    private IEnumerable<Statement> Batches(IEnumerable<T> records)
    {
        var values = new List<(string Name, object? Value)>();
        var (names, columns) = (ImmutableArray<string>.Empty, Array.Empty<string>());
        foreach (var record in records)
        {
            // Rows without a type may differ in their fields.
            var row = Mapping(() => Split(record));
            var isLikeLast = columns.Length > 0 && names.SequenceEqual(row.Names);
            if (values.Count > 0 && (!isLikeLast || values.Count + columns.Length > MaxValues
                || values.Count / columns.Length == database.Options.BatchSize))
            {
                yield return Insert(columns, values);
                values.Clear();
            }

            if (!isLikeLast)
                (names, columns) = (row.Names, Mapping(() => _table.ColumnsOf(row.Names, row.ByPosition)));

            foreach (var value in row.Values.Select(Plain))
                values.Add(($"p{values.Count}", Snapshot(value)));
        }

        if (values.Count > 0)
            yield return Insert(columns, values);
    }

    private Statement Insert(string[] columns, List<(string Name, object? Value)> values)
    {
        var sql = new StringBuilder($"INSERT INTO {table} ({string.Join(", ", columns)}) VALUES (");
        for (var i = 0; i < values.Count; i++)
        {
            sql.Append(i == 0 ? "" : i % columns.Length == 0 ? "), (" : ", ");
            sql.Append(database.Options.Placeholder(values[i].Name));
        }

        return new(sql.Append(") ").Append(database.Options.InsertSuffix).ToString(), [.. values]);
    }
}
