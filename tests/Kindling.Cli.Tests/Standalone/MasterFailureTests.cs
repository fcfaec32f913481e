using System.Net;
using System.Net.Sockets;

namespace Kindling.Cli.Tests.Standalone;

[Trait("Category", "Slow")]
public sealed class MasterFailureTests
{
    [Fact]
    public async Task An_application_outlives_a_restart_of_the_master_and_gets_more_executors()
    {
        Programs.Need("sh");
        using var cluster = new TestCluster();
        var master = await cluster.StartMasterAsync();
        cluster.StartWorker();
        var application = cluster.StartApplication();
        var before = Assert.Single(await application.ExecutorsAsync(1));

        master.Signal("KILL");
        await application.ExpectAsync("The executors go on");
        await application.CountAsync();
        master = await cluster.StartMasterAsync(cluster.Port);
        await master.ExpectAsync("has joined");
        cluster.StartWorker();

        var after = await application.ExecutorsAsync(2);
        Assert.Contains(before, after);
        await application.CountAsync();

        application.Type("driver\n");
        var driver = (await application.ExpectAsync(@"driver: (\d+)\.")).Groups[1].Value;
        await cluster.StartProgram("sh", "-c", $"kill -KILL {driver}").FinishAsync();
        await master.ExpectAsync(@"The application \S+ is out of touch");
        await Task.WhenAll(after.Select(Sample.UntilEndedAsync));
    }

    [Fact]
    public async Task A_standby_takes_over_through_Redis_and_the_old_master_returns_as_a_standby()
    {
        Programs.Need("redis-server", "sh");
        using var cluster = new TestCluster();
        var port = FreePort();
        File.WriteAllText(
            cluster.Tool.Folder["redis.conf"], $"bind 127.0.0.1\nport {port}\nsave \"\"\nrequirepass sesame\n");
        await cluster.StartProgram("redis-server", "./redis.conf").ExpectAsync("Ready to accept connections");
        cluster.Tool.Environment["KINDLING_REDIS_PASSWORD"] = "sesame";
        string[] flags = ["--redis", $"127.0.0.1:{port}", "--worker-timeout", "6s"];
        var active = await cluster.StartMasterAsync("0", flags);
        var (activeUrl, activePort) = (cluster.Url, cluster.Port);
        await active.ExpectAsync("This master is active");
        var standby = await cluster.StartMasterAsync("0", flags);
        cluster.Url = $"{cluster.Url},{activeUrl.Split("//")[1]}";
        var worker = cluster.StartWorker(cores: 2);
        var application = cluster.StartApplication("--executor-cores", "1", "--num-executors", "1");
        await standby.ExpectAsync("This master is a standby");
        await worker.ExpectAsync($"Joined the master 127.0.0.1:{activePort}");
        var executor = Assert.Single(await application.ExecutorsAsync(1));

        active.Signal("KILL");
        await standby.ExpectAsync("This master is active");
        await application.CountAsync();
        var returned = await cluster.StartMasterAsync(activePort, flags);
        await cluster.StartProgram("sh", "-c", $"kill -KILL {executor}").FinishAsync();
        await Sample.UntilEndedAsync(executor);

        Assert.NotEqual(executor, Assert.Single(await application.ExecutorsAsync(1)));
        await returned.ExpectAsync("This master is a standby");
        standby.Signal("TERM");
        var log = await standby.FinishAsync();
        await returned.ExpectAsync("This master is active");
        await returned.ExpectAsync("has joined");
        Assert.Equal(0, log.ExitCode);
        Assert.DoesNotContain("sesame", log.Error);

        // The table now lists a master as active that nobody is left to vote out.
        returned.Signal("KILL");
        await returned.FinishAsync();
        var last = await cluster.StartMasterAsync(activePort, flags);
        await last.ExpectAsync("has joined");

        // As after a restart of Redis. A master that stayed out of the table would never meet another again.
        using var redis = new TcpClient("127.0.0.1", port);
        redis.GetStream().Write("AUTH sesame\r\nFLUSHALL\r\n"u8);
        await last.ExpectAsync("has lost data");
        await last.ExpectAsync("This master is active");
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
