using System.Data.Common;
using System.Text.RegularExpressions;

namespace Kindling.Formats;

/// <summary>A query whose splits are statements.</summary>
internal abstract class SqlInputFormat<T>(Database database, Func<DbDataReader, T>? mapRow) : InputFormat<T>
{
    protected Database Database => database;

    // Rows have no order to resume by, so a fault after the first fails the task.
    public sealed override IEnumerable<T> Read(InputSplit split, TaskContext context)
    {
        using var session = new SqlSession(database, context.Executor.Conf, "read the rows of a query");
        var (reader, hasRow) = session.Start(() => (session.Query((Statement)split), session.NextRow()));
        var map = mapRow;
        while (hasRow)
        {
            yield return Naming(() => (map ??= new SqlRecords<T>(reader).Read)(reader));
            hasRow = Naming(session.NextRow);
        }

        TResult Naming<TResult>(Func<TResult> step)
        {
            try
            {
                return step();
            }
            catch (DbException fault)
            {
                throw session.Failure(fault);
            }
            catch (MismatchException e)
            {
                throw e.Reading("A row of the SQL query");
            }
        }
    }
}

/// <summary>A query that takes its own bounds.</summary>
internal sealed class BoundedQuery<T> : SqlInputFormat<T>
{
    private readonly string _sql;
    private readonly long _lower, _upper;

    public BoundedQuery(Database database, string sql, Func<DbDataReader, T> mapRow, long lower, long upper)
        : base(database, mapRow)
    {
        (_sql, _lower, _upper) = (sql, lower, upper);
        var (first, last) = (database.Options.Placeholder("lower"), database.Options.Placeholder("upper"));
        var own = database.Options.Parameters;
        if (first != "?" && own.Any(parameter => parameter.Name?.ToUpperInvariant() is "LOWER" or "UPPER"))
            throw new ArgumentException($"{first} and {last} are each part's bounds. Rename your own parameter.");

        // Providers pass over a parameter that only a comment names. Quoted text is matched so that it starts none.
        var code = Regex.Replace(sql, """('[^']*'|"[^"]*")|--.*|/\*[\s\S]*?\*/""", "$1 ");
        bool Has(string name) => Regex.IsMatch(code, Regex.Escape(name) + @"\b", RegexOptions.IgnoreCase);
        if (first == "?" ? code.Count('?') < own.Count + 2 : !Has(first) || !Has(last))
        {
            throw new ArgumentException(
                $"The query needs both bounds, as in WHERE id BETWEEN {first} AND {last}, or partitions would " +
                "repeat its rows.", nameof(sql));
        }
    }

    public override IEnumerable<InputSplit> GetSplits(SparkContext context, int minPartitions)
    {
        Int128 StartOf(int part) => _lower + (((Int128)_upper - _lower + 1) * part / minPartitions);
        return Enumerable.Range(0, minPartitions).Select(part =>
        {
            var (first, last) = StartOf(part) < StartOf(part + 1) ? (StartOf(part), StartOf(part + 1) - 1) : (1, 0);
            return new Statement(_sql, [.. Database.Options.Parameters, ("lower", (long)first), ("upper", (long)last)]);
        });
    }
}

/// <summary>A query that is divided by the values of a column, or else is one split.</summary>
internal sealed class DividedQuery<T>(Database database, string sql, Func<DbDataReader, T>? mapRow, string? column)
    : SqlInputFormat<T>(database, mapRow)
{
    private const string Lower = "kindling_lower", Upper = "kindling_upper";

    // The line end closes a comment at the query's end.
    private string Subquery => $"({sql.TrimEnd().TrimEnd(';')}\n) kindling_query";

    public override IEnumerable<InputSplit> GetSplits(SparkContext context, int minPartitions)
    {
        var options = Database.Options;
        if (column is null || minPartitions == 1 || Cuts(context, minPartitions) is not [_, ..] cuts)
            return [new Statement(sql, [.. options.Parameters])];

        // The first and last parts are open-ended, so rows beyond the ends that were found are still read.
        var (from, below) = ($"{column} >= {options.Placeholder(Lower)}", $"{column} < {options.Placeholder(Upper)}");
        Statement Where(string condition, params (string, object?)[] bounds) =>
            new($"SELECT * FROM {Subquery} WHERE {condition}", [.. options.Parameters, .. bounds]);
        return
        [
            Where($"{below} OR {column} IS NULL", (Upper, cuts[0])),
            .. cuts.Zip(cuts.Skip(1), (start, end) => Where($"{from} AND {below}", (Lower, start), (Upper, end))),
            Where(from, (Lower, cuts[^1])),
        ];
    }

    private object[] Cuts(SparkContext context, int parts)
    {
        using var session = new SqlSession(Database, context.Config, $"find the range of {column}");
        var ends = new object[2];
        session.Start(() =>
        {
            var reader = session.Query(
                new($"SELECT MIN({column}), MAX({column}) FROM {Subquery}", [.. Database.Options.Parameters]));
            while (session.NextRow())
                reader.GetValues(ends);
            return ends;
        });
        return ends[0] is null or DBNull ? [] : CutPoints.Between(ends[0], ends[1], parts)
            ?? throw new ArgumentException(
                $"The partition column {column} must hold finite numbers or dates. It runs from " +
                $"{ValueText.Describe(ends[0])} to {ValueText.Describe(ends[1])}.");
    }
}
