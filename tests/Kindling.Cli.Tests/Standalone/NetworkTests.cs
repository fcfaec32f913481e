namespace Kindling.Cli.Tests.Standalone;

/// <summary>Each host is a network namespace that a process holds, so nothing is left when the processes end.</summary>
[Trait("Category", "Slow")]
public sealed class NetworkTests
{
    private const string MasterAddress = "10.77.0.1";

    [Fact]
    public async Task A_word_count_finishes_while_a_worker_is_cut_off_and_the_worker_returns()
    {
        Programs.Need("unshare", "nsenter", "ip");
        using var cluster = new TestCluster();
        var allowed = await cluster.StartProgram("unshare", "--net", "true").FinishAsync();
        Assert.SkipUnless(allowed.ExitCode == 0, "needs the right to make network namespaces");
        Assert.Equal(0, (await cluster.Start("credentials", "cluster.pem").FinishAsync()).ExitCode);
        cluster.Tool.Environment["KINDLING_CREDENTIALS"] = "cluster.pem";
        var hosts = await ConnectHostsAsync(cluster, workers: 3);

        cluster.Wrapper = On(hosts[0]);
        var master = await cluster.StartMasterAsync("7077", "--host", MasterAddress, "--worker-timeout", "6s");
        foreach (var host in hosts[1..])
        {
            cluster.Wrapper = On(host);
            cluster.StartWorker();
        }

        cluster.Wrapper = On(hosts[0]);
        var application = cluster.StartApplication("--conf", "spark.network.timeout=15s");
        var third = (await master.ExpectAsync(@"(worker-\S+) has joined from 10\.77\.0\.4")).Groups[1].Value;
        await application.ExecutorsAsync(3);

        // Each executor has finished map tasks, and is in the middle of another.
        var gate = Directory.CreateDirectory(cluster.Tool.Folder["gate"]).FullName;
        application.Type($"count {gate}\n");
        await Sample.UntilAsync(() => Directory.GetFiles(gate).Length >= 3);
        await RunAsync(cluster, hosts[0], "ip link set dev link3 nomaster");
        File.WriteAllText(Path.Join(gate, "open"), "");

        Assert.Equal(Sample.Counts, (await application.ExpectAsync(@"counts: .*\.")).Value);
        await master.ExpectAsync($"{third} is out of touch");
        await application.ExecutorsAsync(2);

        await RunAsync(cluster, hosts[0], "ip link set dev link3 master switch");
        await master.ExpectAsync($"{third} has returned");
        await application.ExecutorsAsync(3);
        await application.CountAsync();
    }

    private static string[] On(int host) => ["nsenter", $"--net=/proc/{host}/ns/net"];

    /// <summary>
    /// Gives the processes that hold the hosts. The first host has the switch, and is for the master.
    /// </summary>
    private static async Task<int[]> ConnectHostsAsync(TestCluster cluster, int workers)
    {
        var hosts = new int[workers + 1];
        for (var i = 0; i < hosts.Length; i++)
        {
            var holder =
                cluster.StartProgram("unshare", "--net", "sh", "-c", "ip link set lo up && echo ready && exec cat");
            await holder.ExpectAsync("ready");
            hosts[i] = holder.Id;
        }

        await RunAsync(
            cluster, hosts[0],
            "ip link add name switch address 02:00:00:00:00:01 type bridge",
            $"ip address add {MasterAddress}/24 dev switch",
            "ip link set switch up");
        for (var i = 1; i < hosts.Length; i++)
        {
            await RunAsync(
                cluster, hosts[0],
                $"ip link add name link{i} type veth peer name eth0 netns {hosts[i]}",
                $"ip link set dev link{i} master switch up");
            await RunAsync(cluster, hosts[i], $"ip address add 10.77.0.{i + 1}/24 dev eth0", "ip link set eth0 up");
        }

        return hosts;
    }

    private static async Task RunAsync(TestCluster cluster, int host, params string[] commands)
    {
        using var shell =
            cluster.Tool.StartProgram("nsenter", [On(host)[1], "sh", "-c", string.Join(" && ", commands)]);
        Assert.Equal(new(0, "", ""), await shell.FinishAsync());
    }
}
