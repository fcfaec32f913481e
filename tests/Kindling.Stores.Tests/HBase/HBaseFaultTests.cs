using System.Text;
using Microsoft.AspNetCore.Http;
using static Kindling.Stores.Tests.HBase.TestTable;
using static Kindling.Stores.Tests.Support.RecordStore;

namespace Kindling.Stores.Tests.HBase;

public sealed class HBaseFaultTests : IDisposable
{
    private const string Url = "kindling.hbase.rest.url";

    private readonly TestTable _table = new(needsStandIn: true);

    public HBaseFaultTests() => _table.Start().Parallelize(Rows(60)).SaveToHBase(_table.Name);

    private GatewayStandIn Gateway => _table.StandIn;

    public void Dispose()
    {
        _table.Dispose();
        Assert.Equal(0, Gateway.OpenScanners);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(300)]
    public void A_read_resumes_after_the_scanner_moved_on_and_its_reply_was_lost(int bytes)
    {
        using var proxy = new TcpProxy(Gateway.Port);
        AtPage(page => page is 3 or 7, _ => proxy.DropAfter(bytes));

        Assert.Equal(Rows(60), Table((Url, $"http://127.0.0.1:{proxy.Port}")).Collect());
        Assert.Equal(2, proxy.Drops);
    }

    [Theory]
    [InlineData(410)]
    [InlineData(429)]
    [InlineData(503)]
    [InlineData(204)]
    public void A_read_resumes_after_a_refusal_or_a_false_end(int status)
    {
        AtPage(page => page is 1 or 4 or 7 or 10 or 13, http => http.Response.StatusCode = status);

        Assert.Equal(Rows(60), Table().Collect());
    }

    [Fact]
    public void A_read_resumes_after_the_gateway_restarts()
    {
        AtPage(page => page == 3, _ => Gateway.ForgetScanners());

        Assert.Equal(Rows(60), Table().Collect());
    }

    [Theory]
    [InlineData(0, "HTTP 500 AccessDeniedException")]
    [InlineData(5, "found nothing where there is the row 'row0000'")]
    [InlineData(30, "does not find the row")]
    [InlineData(59, "does not find the row")]
    public void An_error_that_the_gateway_swallows_fails_the_read(int row, string cause)
    {
        Gateway.FailsAt = key => key.SequenceEqual(Key(row));

        Assert.Contains(cause, Failure(() => Table().Count()));
    }

    [Fact]
    public void A_table_that_may_not_be_read_is_not_empty_even_in_a_binary_range()
    {
        Gateway.FailsAt = _ => true;

        Assert.Contains("AccessDenied", Failure(() => _table.Start().HBaseTable(_table.Name, [0]).Count()));
    }

    [Theory]
    [InlineData("80", "90")]
    [InlineData("C3A9", "C3AA")]
    [InlineData("726F7700", "726F7701")]
    [InlineData("FF", "")]
    public void A_range_with_binary_bounds_is_empty_only_if_it_has_no_row(string from, string to)
    {
        var (start, stop) = (Convert.FromHexString(from), Convert.FromHexString(to));
        Gateway.Put([1], [.. "a:x"u8], []);
        Gateway.Put([2], [.. "a:x"u8], []);
        var range = _table.Start().HBaseTable(_table.Name, start, stop);
        Assert.Equal(0, range.Count());

        Gateway.Put([.. start, 7], [.. "a:x"u8], []);
        Assert.Equal(1, range.Count());

        Gateway.FailsAt = key => key.StartsWith(start);
        Assert.Contains("cannot read", Failure(() => range.Count()));
    }

    [Theory]
    [InlineData("a:é")]
    [InlineData("a:b:c")]
    [InlineData("a:x ")]
    public void A_failing_range_is_not_empty_whatever_the_column(string column)
    {
        Gateway.Put(Key(30), Encoding.UTF8.GetBytes(column), []);
        Rdd<HBaseRow> From(int row) => _table.Start().HBaseTable(_table.Name, Key(row), columns: [column]);
        Assert.Equal((1, 0), (From(30).Count(), From(31).Count()));

        Gateway.FailsAt = key => key.SequenceEqual(Key(30));

        Assert.Contains("AccessDenied", Failure(() => From(30).Count()));
    }

    [Theory]
    [InlineData("s")]
    [InlineData("é")]
    public void A_range_does_not_end_where_a_region_that_was_split_off_fails(string prefix)
    {
        byte[][] keys = [.. "123".Select(digit => Encoding.UTF8.GetBytes(prefix + digit))];
        Array.ForEach(keys, key => Gateway.Put(key, [.. "a:x"u8], []));
        var table = Table();
        Assert.Equal(1, table.NumPartitions);
        Gateway.Regions = [[], keys[1]];
        Assert.Equal(63, table.Count());

        Gateway.FailsAt = key => key.SequenceEqual(keys[1]);

        Assert.Contains("cannot read", Failure(() => table.Count()));
    }

    [Fact]
    public void A_gateway_that_cannot_scan_in_reverse_confirms_no_binary_end()
    {
        Gateway.ScansInReverse = false;

        Assert.Equal(60, Table().Count());
        Assert.Contains("in reverse", Failure(() => _table.Start().HBaseTable(_table.Name, [0x80]).Count()));
    }

    [Fact]
    public void A_read_ends_though_rows_keep_arriving()
    {
        var next = 60;
        AtPage(_ => true, _ => Gateway.Put(Key(next++), [.. "a:x"u8], []));

        var keys = Table().Map(row => row.Key).Collect();

        Assert.True(keys.Length > 60);
        Assert.Equal(Enumerable.Range(0, keys.Length).Select(Key), keys);
    }

    [Fact]
    public void There_is_a_split_for_each_region_though_replicas_and_parents_are_listed_too()
    {
        Gateway.Regions = [Key(40), Key(20), Key(20), [], []];

        Assert.Equal([20, 20, 20], Table().Glom().Map(rows => rows.Length).Collect());
    }

    [Fact]
    public void Scanners_are_closed_when_a_task_stops_early_or_throws()
    {
        Assert.Equal(Rows(2), Table().Take(2));
        Assert.Contains("boom", Failure(() => Table().Foreach(_ => throw new InvalidOperationException("boom"))));
    }

    [Fact]
    public async Task Scanners_are_closed_when_the_job_is_cancelled()
    {
        var (table, closed) = (Table(), new TaskCompletionSource());
        Gateway.Intercept = async http =>
        {
            if (http.Request.Method == "DELETE")
                http.Response.OnCompleted(() => Task.FromResult(closed.TrySetResult()));
            if (!IsPage(http))
                return false;
            table.Context.CancelAllJobs();
            await closed.Task;
            return true;
        };

        Assert.ThrowsAny<SparkException>(() => table.Count());
        await closed.Task.WaitAsync(TimeSpan.FromMinutes(1), TestContext.Current.CancellationToken);
    }

    [Fact]
    public void Batches_are_bounded_and_put_again_after_a_fault()
    {
        var sizes = new List<long>();
        Gateway.Intercept = http =>
        {
            if (http.Request.Method == "PUT")
                sizes.Add(http.Request.ContentLength!.Value);
            http.Response.StatusCode = http.Request.Method == "PUT" && sizes.Count % 3 == 0 ? 503 : 200;
            return Task.FromResult(http.Response.StatusCode != 200);
        };

        _table.Start(("kindling.hbase.write.size", "1k")).Parallelize(Rows(100), 1).SaveToHBase(_table.Name);

        Assert.Equal(Rows(100), Table().Collect());
        Assert.InRange(sizes.Max(), 1024, 1300);
    }

    [Fact]
    public void A_login_is_sent_and_shown_nowhere()
    {
        string? login = null;
        AtPage(_ => true, http => (login, http.Response.StatusCode) = (http.Request.Headers.Authorization, 403));

        var error = Assert.Throws<SparkException>(() =>
            Table(("kindling.hbase.rest.user", "me"), ("kindling.hbase.rest.password", "hunter2")).Count());
        var inUrl =
            Assert.Throws<SparkException>(() => Table((Url, $"http://me:hunter2@127.0.0.1:{Gateway.Port}")).Count());

        Assert.Equal("Basic bWU6aHVudGVyMg==", login);
        Assert.Contains("HTTP 403", error.Message);
        Assert.DoesNotContain("hunter", $"{error}{inUrl}{string.Concat(_table.Log.Warnings)}");
    }

    private static bool IsPage(HttpContext http) =>
        http.Request.Method == "GET" && http.Request.Path.Value!.Contains("/scanner/");

    /// <summary>Acts before some of the requests for a page. A status that it sets is the answer.</summary>
    private void AtPage(Func<int, bool> chosen, Action<HttpContext> fault)
    {
        var page = 0;
        Gateway.Intercept = http =>
        {
            if (IsPage(http) && chosen(++page))
                fault(http);
            return Task.FromResult(http.Response.StatusCode != 200);
        };
    }

    private Rdd<HBaseRow> Table(params (string, string)[] settings) =>
        _table.Start([("kindling.hbase.scan.cells", "7"), .. settings]).HBaseTable(_table.Name);
}
