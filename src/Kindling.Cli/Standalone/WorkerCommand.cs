using Kindling.Cli.Commands;
using Kindling.Cluster.Standalone;
using Kindling.Configuration;

namespace Kindling.Cli.Standalone;

// Inside the namespace, so that Option<T> is not Kindling's.
using System.CommandLine;

/// <summary><c>kindling worker URL</c>.</summary>
internal sealed class WorkerCommand : ToolCommand
{
    private const int MostCores = 1 << 16;
    private const long SystemMemory = 1L << 30;

    private readonly Argument<string> _url =
        new("url") { Description = "kindling://host:port, with any standby masters after commas." };
    private readonly Option<string> _cores;
    private readonly Option<string> _memory;
    private readonly Option<string> _host;
    private readonly Option<string> _port;
    private readonly Option<string> _workDir;
    private readonly Option<string> _localDirs;
    private readonly ServerOptions _server;

    public WorkerCommand()
        : base(
            "worker",
            "Offers this machine's cores and memory to a standalone cluster, until Ctrl-C.",
            "kindling worker kindling://localhost:7077",
            "kindling worker kindling://10.0.0.1:7077,10.0.0.2:7077 --credentials cluster.pem --cores 8 --memory 24g")
    {
        Arguments.Add(_url);
        _cores = ServerOptions.Declare(this, "--cores", "n", "The cores to offer. By default all.");
        _memory =
            ServerOptions.Declare(this, "--memory", "size", "The memory to offer, such as 16g. By default all but 1g.");
        _server = new(this);
        _host = ServerOptions.Declare(
            this, "--host", "host", "The address to listen on. By default the one from which it reaches the master.");
        _port = ServerOptions.Declare(this, "--port", "port", "The port to listen on. By default any.");
        _workDir = ServerOptions.Declare(
            this, "--work-dir", "folder", "For logs and applications' files. By default KINDLING_HOME/work.");
        _localDirs = ServerOptions.Declare(
            this, "--local-dirs", "folders,...", "For executors' temporary files, in place of spark.local.dir.");
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static MasterUrl Url(string text)
    {
        try
        {
            return MasterUrl.Parse(Operand(text));
        }
        catch (ArgumentException error)
        {
            throw new UsageException(error.Message, error);
        }
    }

    private async Task RunAsync(ParseResult parsed)
    {
        var (url, host) = (Url(parsed.GetRequiredValue(_url)), ServerOptions.Host(parsed, _host));
        var localDirs = parsed.GetValue(_localDirs)
            ?.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) ?? [];
        var options = new WorkerOptions
        {
            Url = url,
            Cores = (ServerOptions.Value<int>(parsed, _cores, SettingType.PositiveCount) ?? Environment.ProcessorCount)
                is <= MostCores and var cores
                ? cores
                : throw new UsageException($"--cores must be at most {MostCores}."),
            MemoryBytes = ServerOptions.Value<long>(parsed, _memory, SettingType.PositiveSize)
                ?? Math.Max(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes - SystemMemory, SystemMemory),
            Port = ServerOptions.Port(parsed, _port),
            Address = host is null ? null : ServerOptions.Address(host),
            Credentials =
                _server.Credentials(parsed, url.Masters.Select(master => master.Host).Append(host).OfType<string>()),
            Folder = ServerOptions.Folder(
                _workDir,
                parsed.GetValue(_workDir) is { Length: > 0 } folder ? folder : Path.Join(KindlingHome.Folder, "work"),
                CredentialsFile.PrivateFolder),
            LocalDirs =
            [
                .. localDirs.Select(
                    one => ServerOptions.Folder(_localDirs, one, path => Directory.CreateDirectory(path).FullName)),
            ],
            Tool = typeof(WorkerCommand).Assembly.Location,
            Log = ServerOptions.Log(parsed),
        };
        using var interrupts = new Interrupts();
        using var worker = new WorkerServer(options);
        await worker.RunAsync(interrupts.Token);
    }
}
