using DuckDB.NET.Data;

namespace Kindling.Tests.Formats;

/// <summary>An independent reader and writer of Parquet.</summary>
internal static class DuckDb
{
    /// <summary>The first column of a query's rows, as text.</summary>
    public static List<string> Query(string sql)
    {
        using var connection = new DuckDBConnection(
            "Data Source=:memory:;threads=1;autoinstall_known_extensions=false");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        using var reader = command.ExecuteReader();
        var rows = new List<string>();
        while (reader.Read())
            rows.Add($"{reader.GetValue(0)}");
        return rows;
    }
}
