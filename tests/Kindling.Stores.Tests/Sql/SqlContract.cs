using System.ComponentModel.DataAnnotations.Schema;
using System.Data.Common;

namespace Kindling.Stores.Tests.Sql;

/// <summary>What reading and writing do in every database.</summary>
public abstract class SqlContract : IDisposable
{
    public enum Mood
    {
        Calm,
        Cross,
    }

    protected SparkContext Sc { get; } =
        TestContexts.With(("kindling.store.retryWait", "1ms"), ("kindling.store.maxRetries", "3"));

    /// <summary>Connects to an empty database.</summary>
    protected abstract Func<DbConnection> Connect { get; }

    [Fact]
    public void Records_come_back_as_they_were_saved_whatever_their_text()
    {
        Execute("""
            CREATE TABLE people (id bigint, full_name text, "order" integer, price numeric(12, 2), ok boolean,
                born date, seen timestamp, mood text, tag uuid, photo bytea)
            """);
        Person[] people =
        [
            .. Enumerable.Range(0, 1500).Select(i => new Person(
                i, i % 5 == 0 ? null : $"'); DROP TABLE people; -- @p{i} 불", i % 3 == 0 ? null : i, i / 4m, i % 2 == 0,
                new DateOnly(2000, 1, 1).AddDays(i), new DateTime(2024, 2, 29).AddSeconds(i * 1.5), (Mood)(i % 2),
                new Guid(i, 1, 2, new byte[8]))),
        ];

        Sc.Parallelize(people, 3).SaveToSql(Connect, "people");

        foreach (var column in new[] { "id", "\"order\"", "price", "born", "seen" })
        {
            var rdd = Sc.SqlRdd<Person>(Connect, "SELECT * FROM people -- all", column, 4);
            Assert.Equal(people, rdd.Collect().OrderBy(person => person.Id));
            Assert.All(rdd.Glom().Collect(), part => Assert.InRange(part.Length, 240, 760));
        }
    }

    [Theory]
    [InlineData("bigint", "-9223372036854775808, -1, 0, NULL, 1, 9223372036854775807", 7)]
    [InlineData("integer", "1, 2, 2, 3, NULL", 3)]
    [InlineData("integer", "5, 5, NULL", 1)]
    [InlineData("integer", "NULL, NULL", 1)]
    [InlineData("real", "0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, NULL", 7)]
    [InlineData("double precision", "-1.7e308, 0, 1e-300, 1.7e308", 7)]
    [InlineData("numeric", "1, 1.5, 2, 3, 4, 5, 6, 7, 8", 7)]
    [InlineData("date", "'2024-02-28', '2024-02-29', '2024-03-06', NULL", 7)]
    [InlineData("timestamptz", "'2024-01-01T00:00:00Z', '2024-01-02 00:00:00+09:00', '2024-01-08T00:00:00.0005Z'", 7)]
    public void No_row_is_lost_or_doubled_at_a_bound_or_for_a_null(string type, string values, int partitions)
    {
        var rows = values.Split(", ").Select((value, id) => $"({id}, {value})").ToArray();
        Execute($"CREATE TABLE t (id integer, x {type}); INSERT INTO t VALUES {string.Join(", ", rows)}");

        var ids = Sc.SqlRdd(Connect, "SELECT * FROM t;", row => row.GetInt32(0), "x", 7);

        Assert.Equal(Enumerable.Range(0, rows.Length), ids.Collect().Order());
        Assert.Equal(partitions, ids.NumPartitions);
    }

    [Fact]
    public void Rows_that_are_added_beyond_the_known_range_are_read()
    {
        Numbers(10);
        var numbers = Sc.SqlRdd<int>(Connect, "SELECT n FROM t", "n", 3);
        Assert.Equal(3, numbers.NumPartitions);

        Execute("INSERT INTO t VALUES (-100), (100)");

        Assert.Equal(12, numbers.Count());
    }

    [Fact]
    public void A_query_takes_parameters_and_gives_rows()
    {
        Numbers(10);

        var rows = Sc.SqlRdd(
            Connect, "SELECT n, @label AS label FROM t WHERE n > @least", "n", 2,
            new() { Parameters = [("label", "it's"), ("least", 8)] });

        Assert.Equal([(9, "it's"), (10, "it's")], rows.Collect().Select(
            row => (row.GetAs<int>("n"), row.GetAs<string>("label"))));
    }

    [Theory]
    [InlineData(1, 20, 2, "1-10 11-20")]
    [InlineData(3, 4, 3, " 3-3 4-4")]
    [InlineData(long.MinValue, long.MaxValue, 2, " 1-30")]
    public void A_query_with_its_own_bounds_is_divided_as_by_Spark(long lower, long upper, int parts, string expected)
    {
        Numbers(30);

        var numbers = Sc.SqlRdd(
            Connect, "SELECT n FROM t WHERE @lower <= n AND n <= @upper", lower, upper, parts, row => row.GetInt32(0));

        Assert.Equal(expected, string.Join(
            ' ', numbers.Glom().Collect().Select(part => part is [] ? "" : $"{part.Min()}-{part.Max()}")));
    }

    [Theory]
    [InlineData("SELECT n FROM t -- WHERE n BETWEEN @lower AND @upper", '@', null)]
    [InlineData("SELECT n FROM t WHERE n >= @lower /* AND\n n <= @upper */", '@', null)]
    [InlineData("SELECT n FROM t WHERE n BETWEEN @lower AND @upper", '@', "Lower")]
    [InlineData("SELECT n FROM t WHERE n > ? AND n < ?", '?', "least")]
    public void Bounds_that_would_not_divide_the_query_are_refused(string sql, char marker, string? own)
    {
        var options = new SqlOptions { ParameterMarker = marker, Parameters = own is null ? [] : [(own, 1)] };

        Assert.Throws<ArgumentException>(() => Sc.SqlRdd(Connect, sql, 1, 9, 3, _ => 0, options));
    }

    [Fact]
    public void Dashes_in_a_literal_hide_no_bound()
    {
        Numbers(9);

        Assert.Equal(9, Sc.SqlRdd(
            Connect, "SELECT '--' FROM t WHERE n BETWEEN @lower AND @upper -- it's all", 1, 9, 3, _ => 0).Count());
    }

    [Fact]
    public void Tuples_single_values_and_rows_are_saved()
    {
        Execute("CREATE TABLE pairs (word text, n integer DEFAULT 7)");

        Sc.Parallelize([("a", 1)]).SaveToSql(Connect, "pairs");
        Sc.Parallelize([new Row(("N", 2), ("word", "b")), new Row(("word", "c"))], 1).SaveToSql(Connect, "pairs");
        Sc.Parallelize([new { Word = "d", N = default(Option<int>) }, new { Word = "e", N = new Option<int>(5) }])
            .SaveToSql(Connect, "pairs");

        Assert.Equal(
            [("a", 1), ("b", 2), ("c", 7), ("d", null), ("e", 5)],
            Sc.SqlRdd<(string, int?)>(Connect, "SELECT * FROM pairs ORDER BY word").Collect());
    }

    [Fact]
    public void A_failed_attempt_is_rolled_back_so_that_its_retry_counts_once()
    {
        Numbers(0);
        using var sc = TestContexts.Start(master: "local[2,2]");

        sc.Range(0, 1000, numSlices: 2)
            .Map(n => n == 900 && TaskContext.Get().AttemptNumber == 0 ? throw new TimeoutException() : n)
            .SaveToSql(Connect, "t", new() { BatchSize = 7 });

        Assert.Equal(Enumerable.Range(0, 1000), Sc.SqlRdd<int>(Connect, "SELECT n FROM t ORDER BY n").Collect());
    }

    [Fact]
    public void A_violation_fails_its_whole_partition_unless_a_suffix_allows_it()
    {
        Numbers(1);
        var numbers = Sc.Parallelize([3, 2, 1], 1);

        var error = Assert.Throws<SparkException>(() => numbers.SaveToSql(Connect, "t", new() { BatchSize = 1 }));
        Assert.Matches("(?i)SQL database: cannot insert into t. .*unique", error.Message);
        Assert.Equal(1, Sc.SqlRdd(Connect, "SELECT * FROM t").Count());

        numbers.SaveToSql(Connect, "t", new() { InsertSuffix = "ON CONFLICT (n) DO NOTHING" });
        Assert.Equal(3, Sc.SqlRdd(Connect, "SELECT * FROM t").Count());
    }

    [Fact]
    public void What_does_not_fit_is_named()
    {
        Execute("CREATE TABLE t (n integer, word text); INSERT INTO t VALUES (NULL, 'a'), (300, 'b')");
        static string Failure(Action job) => Assert.Throws<SparkException>(job).Message;

        Assert.Matches(
            "cannot start.*cannot insert into absent", Failure(() => Sc.Parallelize([1]).SaveToSql(Connect, "absent")));
        Assert.Matches("cannot start.*no column fits 'Extra'", Failure(
            () => Sc.Parallelize([new { Extra = 1 }]).SaveToSql(Connect, "t")));
        Assert.Contains("needs 2 items", Failure(() => Sc.Parallelize([(1, 2, 3)]).SaveToSql(Connect, "t")));
        Assert.Contains(
            "no column fits", Failure(() => Sc.Parallelize([new Row(("n) --", 1))]).SaveToSql(Connect, "t")));
        Assert.Contains("field 'n': expected Int32", Failure(() => Sc.SqlRdd<int>(Connect, "SELECT n FROM t").Count()));
        Assert.Contains("300", Failure(() => Sc.SqlRdd<byte?>(Connect, "SELECT n FROM t").Count()));
        Assert.Contains("Rename one", Failure(() => Sc.SqlRdd(Connect, "SELECT n, n FROM t").Count()));
        Assert.Contains("numbers or dates", Failure(() => Sc.SqlRdd(Connect, "SELECT * FROM t", "word", 2).Count()));
        Assert.Contains("several results", Failure(() => Sc.SqlRdd(Connect, "SELECT 1; SELECT 2").Count()));
        Assert.Matches(
            "SQL database: cannot read.*absent", Failure(() => Sc.SqlRdd(Connect, "SELECT * FROM absent").Count()));
        Assert.Throws<ArgumentException>(() => Sc.SqlRdd(Connect, "SELECT * FROM t", numPartitions: 2));
        Assert.Throws<ArgumentException>(() => Sc.SqlRdd(Connect, "SELECT * FROM t WHERE n > @lower", 1, 9, 2, _ => 0));
    }

    [Fact]
    public void Taking_a_few_rows_leaves_an_endless_query()
    {
        var endless = Sc.SqlRdd<long>(
            Connect, "WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c) SELECT n FROM c");

        Assert.Equal([1, 2, 3], endless.Take(3));
    }

    public virtual void Dispose()
    {
        Sc.Dispose();
        GC.SuppressFinalize(this);
    }

    protected void Execute(string sql)
    {
        using var connection = Connect();
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        command.ExecuteNonQuery();
    }

    /// <summary>Makes the table t, with the numbers from 1 in its column n.</summary>
    protected void Numbers(int count)
    {
        Execute("CREATE TABLE t (n bigint UNIQUE)");
        Sc.Range(1, count + 1, numSlices: 1).SaveToSql(Connect, "t");
    }

    public sealed record Person(
        long Id, string? FullName, [property: Column("order")] int? Rank, decimal Price, bool Ok, DateOnly Born,
        DateTime Seen, Mood Mood, Guid Tag);
}
