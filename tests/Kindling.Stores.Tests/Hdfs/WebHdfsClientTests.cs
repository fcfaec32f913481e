using Kindling.Hdfs;
using Kindling.Stores.Tests.Files;
using Microsoft.AspNetCore.Http;

namespace Kindling.Stores.Tests.Hdfs;

public sealed class WebHdfsClientTests : IDisposable
{
    private readonly HdfsStandIn _hdfs = new();
    private readonly RemoteFolder _folder;

    public WebHdfsClientTests() => _folder = _hdfs.NewFolder();

    private HttpStandIn NameNode => _hdfs.NameNodes[0];

    public void Dispose()
    {
        NameNode.Intercept = _hdfs.NameNodes[1].Intercept = null;
        _folder.Dispose();
        _hdfs.Dispose();
    }

    [Theory]
    [InlineData("webhdfs://nn/", "", "http://nn:9870/")]
    [InlineData("webhdfs://nn:80/", "dfs.namenode.http-address.nn=other:1", "http://nn/")]
    [InlineData("swebhdfs://nn/", "", "https://nn:9871/")]
    [InlineData("hdfs://nn:8020/", "", "http://nn:9870/")]
    [InlineData("hdfs://[::1]:8020/", "", "http://[::1]:9870/")]
    [InlineData("hdfs://nn:8020/", "dfs.namenode.http-address=0.0.0.0:50070", "http://nn:50070/")]
    [InlineData("hdfs://nn/", "dfs.http.policy=HTTPS_ONLY", "https://nn:9871/")]
    [InlineData("hdfs:///", "fs.defaultFS=hdfs://ns dfs.namenode.http-address.ns=a:1", "http://a:1/")]
    [InlineData(
        "webhdfs://ns/", "dfs.ha.namenodes.ns=x,y dfs.namenode.http-address.ns.x=a:1 dfs.namenode.http-address.ns.y=b",
        "http://a:1/ http://b:9870/")]
    [InlineData("hdfs://ns/", "dfs.ha.namenodes.ns=x", "needs the setting spark.hadoop.dfs.namenode.http-address.ns.x")]
    [InlineData("hdfs:///", "", "needs spark.hadoop.fs.defaultFS")]
    [InlineData("hdfs://me:hunter2@nn/", "", "with no login")]
    public void A_root_is_mapped_to_the_addresses_of_its_name_nodes(string root, string set, string expected)
    {
        var settings = set.Split(' ').Select(pair => pair.Split('='))
            .ToDictionary(pair => "spark.hadoop." + pair[0], pair => pair[^1]);
        string Addresses() => string.Join(' ', NameNodes.Of(root, settings.GetValueOrDefault).AsEnumerable());

        if (expected.StartsWith("http", StringComparison.Ordinal))
            Assert.Equal(expected, Addresses());
        else
            Assert.Contains(expected, Assert.Throws<ArgumentException>(Addresses).Message);
    }

    [Fact]
    public void Splits_prefer_the_hosts_that_hold_most_of_them()
    {
        _hdfs.Files.BlockSize = 512;
        _folder.WriteBytes("file", 1300);
        string[] Hosts(Rdd<string> lines) =>
            [.. lines.Partitions.Select(part => string.Join(' ', lines.PreferredLocations(part)))];

        Assert.Equal(["dn0 dn1", "dn1 dn2", "dn2 dn3"], Hosts(_folder.Sc.TextFile(_folder["file"])));
        Assert.Equal(["dn0 dn1", "dn1 dn0", "dn1 dn2", "dn2 dn3"], Hosts(_folder.Sc.TextFile(_folder["file"], 4)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void An_older_server_gives_hosts_in_its_own_way_or_not_at_all(bool knowsOlderRequest)
    {
        _folder.WriteBytes("file", 10);
        Spoil(NameNode, "BLOCK", http => knowsOlderRequest && http.Request.Query["op"] == "GET_BLOCK_LOCATIONS"
            ? HttpStandIn.Reply(http, 200, """
                {"LocatedBlocks":{"locatedBlocks":[
                  {"startOffset":0,"block":{"numBytes":10},"locations":[{"hostName":"old"}]}]}}
                """)
            : HttpStandIn.Reply(http, 400, "<html>Bad Request</html>", "text/html"));

        Assert.Equal(
            knowsOlderRequest ? ["old"] : [], _folder.Files.GetHosts(_folder.Files.Find(_folder["file"])!, 0, 10));
    }

    [Fact]
    public void Work_goes_on_when_the_standby_takes_over_and_when_a_name_node_is_down()
    {
        _folder.Settings["kindling.store.maxRetries"] = "0";
        var bytes = _folder.WriteBytes("before", 10);

        _hdfs.Active = 1;
        _folder.AssertHolds("before", bytes);
        Spoil(NameNode, "op=", Faults.Drop);
        _folder.Sc.Parallelize(["a", "b"]).SaveAsTextFile(_folder["after"]);

        Assert.Equal(["a", "b"], _folder.Sc.TextFile(_folder["after"]).Collect());
    }

    [Theory]
    [InlineData("StandbyException", "Operation category WRITE is not supported in state standby.")]
    [InlineData("SecurityException", "Failed to obtain user group information: org.apache.hadoop.ipc.StandbyException")]
    [InlineData("RetriableException", "Namenode is in startup mode")]
    public void An_upload_is_repeated_when_its_data_node_meets_a_name_node_that_is_not_ready(
        string kind, string message)
    {
        Spoil(_hdfs.DataNode, "CREATE", http => HdfsStandIn.Refuse(http, 403, kind, message), times: 3);

        _folder.AssertHolds("file", _folder.WriteBytes("file", 1_000_000));
    }

    [Fact]
    public void A_read_goes_on_from_where_its_connection_was_dropped_and_asks_for_another_data_node()
    {
        var bytes = _folder.WriteBytes("large", 2_000_000);
        using var proxy = new TcpProxy(_hdfs.DataNode.Port);
        _hdfs.DataNodeAddress = new($"http://127.0.0.1:{proxy.Port}/");
        proxy.DropAfter(200_000, times: 6);
        Spoil(_hdfs.DataNode, "OPEN", Faults.Drop, times: 5);

        _folder.AssertHolds("large", bytes);

        Assert.Equal(6, proxy.Drops);
        Assert.Contains(_hdfs.Requests, request => request.Contains("excludedatanodes=127.0.0.1"));
    }

    [Fact]
    public void A_reply_that_is_well_formed_but_short_never_ends_the_file()
    {
        _folder.WriteBytes("file", 1000);
        Spoil(_hdfs.DataNode, "OPEN", http =>
            HttpStandIn.Reply(http, 200, http.Request.Query["offset"] == "0" ? "abc" : ""));

        var error = Assert.Throws<SparkException>(() => _folder.Sc.TextFile(_folder["file"], 1).Count());

        Assert.Matches("HDFS hdfs://prod/: cannot read .*ended at byte 3", error.Message);
    }

    [Fact]
    public void An_upload_that_is_cut_off_replaces_the_short_file_that_it_left()
    {
        Spoil(_hdfs.DataNode, "CREATE", times: 1, answer: http =>
        {
            _hdfs.Files.Create(_folder["file"]["hdfs://prod".Length..], "hdfs").Content = [1, 2, 3];
            return Faults.Drop(http);
        });

        _folder.AssertHolds("file", _folder.WriteBytes("file", 100_000));
    }

    [Fact]
    public void An_output_shows_only_once_it_is_whole_and_a_late_attempt_makes_no_folder()
    {
        var committer = _folder.Files.CreateCommitter(new(_folder["out"], "job", Overwrite: false));
        committer.SetupJob();
        committer.CommitJob([committer.WriteAttempt("part-00000", 1, file => file.Write("a"u8))]);

        Assert.Contains(
            "is gone", Assert.Throws<IOException>(() => committer.WriteAttempt("part-00000", 2, _ => { })).Message);
        Assert.Equal(["out"], _folder.Names());
        Assert.All(_hdfs.Requests.Where(request => request.Contains("CREATE")), request =>
            Assert.Contains("/_temporary-job/", request));
    }

    [Fact]
    public void A_rename_whose_reply_is_lost_counts()
    {
        var bytes = _folder.WriteBytes("a", 10);
        Spoil(NameNode, "RENAME", times: 1, answer: http =>
        {
            _hdfs.Files.Rename(
                _folder["a"]["hdfs://prod".Length..], http.Request.Query["destination"]!, "hdfs", overwrite: false);
            return Faults.Drop(http);
        });

        _folder.Files.Move(_folder["a"], _folder["b"]);

        _folder.AssertHolds("b", bytes);
    }

    [Fact]
    public void A_rename_counts_when_its_connection_ends_quietly_before_the_reply()
    {
        using var proxy = new TcpProxy(NameNode.Port);
        using var folder = new RemoteFolder($"webhdfs://127.0.0.1:{proxy.Port}/tmp", _hdfs.Settings);
        var bytes = folder.WriteBytes("a", 10);
        proxy.DropAfter(0);

        folder.Files.Move(folder["a"], folder["b"]);

        Assert.Equal(1, proxy.Drops);
        folder.AssertHolds("b", bytes);
    }

    [Fact]
    public void Requests_carry_the_user_and_a_denial_names_that_user()
    {
        _folder.Settings["kindling.hdfs.user"] = "bob";

        var error = Assert.Throws<SparkException>(() => _folder.Sc.Parallelize([1]).SaveAsTextFile(_folder["out"]));

        Assert.Matches("HDFS hdfs://prod/.*AccessControlException: Permission denied: user=bob", error.Message);
    }

    [Fact]
    public void A_delegation_token_replaces_the_user_and_stays_out_of_errors()
    {
        _folder.Settings["kindling.hdfs.delegationToken"] = "hunter2";
        _hdfs.Requests.Clear();
        _folder.AssertHolds("file", _folder.WriteBytes("file", 10));
        Assert.All(_hdfs.Requests, request => Assert.Matches("^(?!.*user.name).*&delegation=hunter2", request));

        Spoil(NameNode, "op=", http =>
            HdfsStandIn.Refuse(http, 403, "InvalidToken", $"Expired: {http.Request.QueryString}"));
        var error = Assert.Throws<SparkException>(() => _folder.Sc.TextFile(_folder["file"]).Count());

        Assert.Contains("InvalidToken: Expired", error.Message);
        Assert.DoesNotContain("hunter2", error.ToString());
    }

    [Theory]
    [InlineData(401, "Kerberos is not supported: set kindling.hdfs.delegationToken")]
    [InlineData(400, "answered 400 Bad Request")]
    [InlineData(200, "Is this the name node's HTTP port?")]
    [InlineData(503, "Gave up after 4 attempts")]
    public void A_reply_in_html_gives_a_clear_error(int status, string expected)
    {
        Spoil(NameNode, "op=", http => HttpStandIn.Reply(http, status, "<html>Hello</html>", "text/html"));

        Assert.Contains(expected, Assert.Throws<IOException>(() => _folder.Files.Find(_folder["file"])).Message);
    }

    [Fact]
    public void Tls_needs_a_trusted_certificate_and_is_never_left_for_plain_http()
    {
        using var signed = new SelfSigned();
        using var secure = new HdfsStandIn(signed.Certificate);

        Assert.Contains("certificate", Assert.Throws<IOException>(
            () => new RemoteFolder("swebhdfs://prod/tmp", secure.Settings)).Message);
        var trust = ("kindling.hdfs.trustStore", signed.PemFile);
        using var folder = new RemoteFolder("swebhdfs://prod/tmp", [.. secure.Settings, trust]);
        folder.AssertHolds("file", folder.WriteBytes("file", 10));
        secure.DataNodeAddress = _hdfs.DataNode.Address;
        Assert.Contains("without TLS", Assert.Throws<IOException>(() => folder.WriteBytes("other", 10)).Message);
    }

    private static void Spoil(
        HttpStandIn node, string inQuery, Func<HttpContext, Task> answer, int times = int.MaxValue) =>
        node.Spoil(request => request.QueryString.Value!.Contains(inQuery), answer, times);
}
