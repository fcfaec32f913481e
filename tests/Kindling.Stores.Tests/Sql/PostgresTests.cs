using System.Data.Common;
using Npgsql;

namespace Kindling.Stores.Tests.Sql;

[Collection(nameof(Postgres)), Trait("Category", "Slow")]
public sealed class PostgresTests(Postgres postgres) : SqlContract
{
    private readonly NpgsqlConnectionStringBuilder _address = postgres.NewSchema();

    protected override Func<DbConnection> Connect
    {
        get
        {
            var address = _address.ConnectionString;
            return () => new NpgsqlConnection(address);
        }
    }

    [Fact]
    public void Arrays_bytes_and_instants_go_through_as_the_provider_has_them()
    {
        Execute("CREATE TABLE t (ids integer[], tags text[], photo bytea, at timestamptz)");
        var at = new DateTimeOffset(2024, 2, 29, 1, 2, 3, TimeSpan.Zero);

        Sc.Parallelize([(new[] { 1, 2 }, new List<string> { "a" }, new byte[] { 0, 255 }, at)]).SaveToSql(Connect, "t");

        var row = Sc.SqlRdd<(int[], List<string>, byte[], DateTimeOffset)>(Connect, "SELECT * FROM t").First();
        Assert.Equal(
            "1 2 a 0 255", string.Join(' ', [.. row.Item1.Cast<object>(), .. row.Item2, .. row.Item3.Cast<object>()]));
        Assert.Equal(at, row.Item4);
    }

    [Fact]
    public void An_array_of_several_dimensions_keeps_its_shape()
    {
        const string Query = "SELECT ARRAY[[1, 2, 3], [4, 5, 6]] AS grid";

        Assert.Throws<SparkException>(() => Sc.SqlRdd<int[]>(Connect, Query).First());
        Assert.Equal([[1, 2, 3], [4, 5, 6]], Sc.SqlRdd<int[][]>(Connect, Query).First());
    }

    [Fact]
    public void A_collection_that_its_source_fills_again_is_saved_as_it_was()
    {
        Execute("CREATE TABLE t (n integer, ids integer[], photos bytea[], photo bytea)");

        Sc.Parallelize([1, 2, 3], 1).MapPartitions(numbers =>
        {
            var (ids, bytes) = (new List<int> { 0 }, new byte[1]);
            return numbers.Select(n =>
            {
                ids[0] = bytes[0] = (byte)n;
                return (n, ids, new[] { bytes }, bytes);
            });
        }).SaveToSql(Connect, "t");

        Assert.Equal(
            [(1, 1, 1), (2, 2, 2), (3, 3, 3)],
            Sc.SqlRdd<(int, int, int)>(
                Connect, "SELECT ids[1] AS a, get_byte(photos[1], 0) AS b, get_byte(photo, 0) AS c FROM t ORDER BY n")
                .Collect());
    }

    [Fact]
    public void A_connection_that_is_dropped_mid_read_fails_the_task_whose_retry_reads_all()
    {
        Numbers(20_000);
        using var proxy = Proxied();
        using var retrying = TestContexts.Start(master: "local[1,2]");

        proxy.DropAfter(100_000, times: 2);
        var error = Assert.Throws<SparkException>(() => Sc.SqlRdd(Connect, "SELECT n FROM t").Count());

        Assert.Contains("SQL database: cannot read the rows of a query", error.Message);
        Assert.Equal(20_000, retrying.SqlRdd(Connect, "SELECT n FROM t").Count());
        Assert.Equal(2, proxy.Drops);
    }

    [Fact]
    public void A_busy_server_is_asked_again_before_the_first_row_and_for_the_first_batch()
    {
        Numbers(0);
        Throttle(times: 2);
        Execute("ALTER TABLE t ADD CHECK (admitted())");
        Sc.Range(0, 10, numSlices: 1).SaveToSql(Connect, "t");

        Execute("ALTER SEQUENCE calls RESTART");
        Assert.Equal(45, Sc.SqlRdd<int>(Connect, "SELECT n FROM t WHERE admitted()").Sum());
    }

    [Fact]
    public void On_a_cluster_no_row_is_lost_to_a_killed_executor_a_busy_server_or_a_dropped_connection()
    {
        Numbers(0);
        Throttle(times: 2);
        using var proxy = Proxied();
        proxy.DropAfter(50_000);
        using var sc = TestContexts.Start(master: ExecutorKills.Master);

        ExecutorKills.AssertRoundTrip(
            sc, 20_000, numbers => numbers.SaveToSql(Connect, "t"),
            () => sc.SqlRdd<long>(Connect, "SELECT n FROM t WHERE (SELECT admitted())", "n", 4));

        Assert.Equal(1, proxy.Drops);
    }

    [Fact]
    public void A_server_that_stays_busy_is_named_without_the_password()
    {
        Throttle(times: 100);

        var error = Assert.Throws<SparkException>(() => Sc.SqlRdd(Connect, "SELECT admitted()").Count());

        Assert.Matches(
            $"SQL database: .*Gave up after 4 attempts.*'{_address.Database}' answered: 53300", error.Message);
        Assert.DoesNotContain(_address.Password ?? "hunter2", error.ToString());
    }

    [Fact]
    public void A_query_that_takes_too_long_times_out()
    {
        using var sc = TestContexts.With(("kindling.store.timeout", "1s"), ("kindling.store.maxRetries", "0"));

        Assert.Contains(
            "Timeout", Assert.Throws<SparkException>(() => sc.SqlRdd(Connect, "SELECT pg_sleep(600)").Count()).Message);
    }

    [Fact]
    public async Task Cancelling_a_job_cancels_its_query()
    {
        Numbers(1);
        using var holder = (NpgsqlConnection)Connect();
        holder.Open();
        using var command = new NpgsqlCommand("BEGIN; LOCK TABLE t", holder);
        command.ExecuteNonQuery();
        using var stop = new CancellationTokenSource();
        var counting = Sc.SqlRdd(Connect, "SELECT * FROM t").CountAsync(stop.Token);
        command.CommandText = "SELECT count(*) FROM pg_locks WHERE relation = 't'::regclass AND NOT granted";
        void AwaitWaiters(long count) =>
            Assert.True(SpinWait.SpinUntil(() => count.Equals(command.ExecuteScalar()), TimeSpan.FromSeconds(60)));

        AwaitWaiters(1);
        await stop.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => counting);
        AwaitWaiters(0);
    }

    /// <summary>Makes the function admitted(), whose first calls fail as a full server does.</summary>
    private void Throttle(int times) => Execute($"""
        CREATE SEQUENCE calls;
        CREATE FUNCTION admitted() RETURNS boolean LANGUAGE plpgsql AS $$
        BEGIN
            IF nextval('calls') <= {times} THEN RAISE too_many_connections; END IF;
            RETURN true;
        END $$
        """);

    private TcpProxy Proxied()
    {
        var proxy = new TcpProxy(_address.Port, _address.Host!);
        (_address.Host, _address.Port) = ("127.0.0.1", proxy.Port);
        return proxy;
    }
}
