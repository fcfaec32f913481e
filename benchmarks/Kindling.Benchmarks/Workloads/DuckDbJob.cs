using System.Numerics;
using DuckDB.NET.Data;

namespace Kindling.Benchmarks;

/// <summary>
/// A query over tables of pairs. The tables are filled before the clock starts, since DuckDB has no wrapping
/// multiplication to make the keys with; the other contenders make their input inside their time.
/// </summary>
internal sealed class DuckDbJob(string query, params (string Name, int Rows, Func<long, (long, long)> Row)[] tables)
    : IDisposable
{
    private readonly DuckDBConnection _connection = new("DataSource=:memory:");

    public void Load()
    {
        _connection.Open();
        Execute($"SET autoinstall_known_extensions = false; SET threads = {Workload.Threads}");
        foreach (var (name, rows, row) in tables)
        {
            Execute($"CREATE TABLE {name} (key BIGINT, value BIGINT)");
            using var appender = _connection.CreateAppender(name);
            for (var i = 0; i < rows; i++)
            {
                var (key, value) = row(i);
                appender.CreateRow().AppendValue(key).AppendValue(value).EndRow();
            }
        }
    }

    /// <summary>The query's sum, wrapped to 64 bits like the others.</summary>
    public long Run() => long.CreateTruncating((BigInteger)Execute(query)!);

    public void Dispose() => _connection.Dispose();

    private object? Execute(string sql)
    {
        using var command = _connection.CreateCommand();
        command.CommandText = sql;
        return command.ExecuteScalar();
    }
}
