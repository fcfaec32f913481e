using System.Net;
using Kindling.Cli.Commands;
using Kindling.Cluster.Standalone;
using Kindling.Configuration;
using Kindling.WebUI;

namespace Kindling.Cli.Standalone;

// Inside the namespace, so that Option<T> is not Kindling's.
using System.CommandLine;

/// <summary><c>kindling master</c>.</summary>
internal sealed class MasterCommand : ToolCommand
{
    private const string TokenVariable = "KINDLING_UI_TOKEN";
    private const int DefaultPagePort = 8080;

    private readonly Option<string> _host;
    private readonly Option<string> _port;
    private readonly Option<string> _siloPort;
    private readonly Option<string> _gatewayPort;
    private readonly Option<string> _electionPort;
    private readonly Option<string> _redis;
    private readonly Option<string> _workerTimeout;
    private readonly Option<string> _defaultCores;
    private readonly Option<string> _pageHost;
    private readonly Option<string> _pagePort;
    private readonly ServerOptions _server;

    public MasterCommand()
        : base(
            "master",
            "Runs the master of a standalone cluster, until Ctrl-C.",
            "kindling master",
            "kindling master --host 10.0.0.1 --credentials cluster.pem --redis 10.0.0.9:6379")
    {
        _host = Declare("--host", "host", "The address to listen on. By default 127.0.0.1.");
        _port =
            Declare("--port", "port", $"The port of the master's URL. By default {MasterUrl.DefaultPort}; 0 for any.");
        _server = new(this);
        _defaultCores =
            Declare("--default-cores", "n", "The limit for applications that set no spark.cores.max. By default none.");
        _workerTimeout =
            Declare("--worker-timeout", "time", "How long a worker or another master may be silent. By default 30s.");
        _redis = Declare(
            "--redis", "host:port",
            $"Where masters agree on the active one. Its password is {RedisMembership.PasswordVariable}.");
        _siloPort = Declare("--silo-port", "port", "The port for workers' calls. By default any.");
        _gatewayPort = Declare("--gateway-port", "port", "The port for drivers' calls. By default any.");
        _electionPort = Declare("--election-port", "port", "The port for other masters, with --redis. By default any.");
        _pageHost = Declare("--webui-host", "host", $"The page's address. Any but 127.0.0.1 needs {TokenVariable}.");
        _pagePort = Declare("--webui-port", "port", $"The page's port. By default {DefaultPagePort} if that is free.");
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private Option<string> Declare(string flag, string value, string description) =>
        ServerOptions.Declare(this, flag, value, description);

    private async Task RunAsync(ParseResult parsed)
    {
        var host = ServerOptions.Host(parsed, _host) ?? "127.0.0.1";
        var options = new MasterOptions
        {
            Address = ServerOptions.Address(host),
            Port = ServerOptions.Port(parsed, _port, MasterUrl.DefaultPort),
            SiloPort = ServerOptions.Port(parsed, _siloPort),
            GatewayPort = ServerOptions.Port(parsed, _gatewayPort),
            ElectionPort = ServerOptions.Port(parsed, _electionPort),
            DefaultCores = ServerOptions.Value<int>(parsed, _defaultCores, SettingType.PositiveCount),
            SharedMembership = parsed.GetValue(_redis) is { } redis ? RedisMembership.From(redis) : null,
            MeansTableIsGone = RedisMembership.MeansTableIsGone,
            Log = ServerOptions.Log(parsed),
        };
        if (ServerOptions.Value<TimeSpan>(parsed, _workerTimeout, SettingType.Time) is { } timeout)
        {
            options = timeout.TotalSeconds is >= 1 and <= 3600
                ? options with { WorkerTimeout = timeout }
                : throw new UsageException("--worker-timeout must be from 1s to 1h.");
        }

        var credentials = _server.Credentials(parsed, [host]);
        using var interrupts = new Interrupts();
        using var master = new MasterServer(options, credentials.Credentials);
        var url = MasterUrl.Of(host, master.Port);
        await using var page = await StartPageAsync(parsed, () => MasterOverview.Of(url, master.Ledger));
        options.Log($"Listening at {url}, with the credentials in {credentials.Location}.");
        options.Log($"The master's page is at {page.Url}");
        try
        {
            await master.RunAsync(interrupts.Token);
        }
        catch (IOException error) when (RedisMembership.Refusal(error) is { } refusal)
        {
            throw refusal;
        }
    }

    private async Task<WebServer> StartPageAsync(ParseResult parsed, Func<MasterView> view)
    {
        var host = ServerOptions.Host(parsed, _pageHost);
        var address = host is null ? IPAddress.Loopback : Cluster.Addresses.Resolve(host);
        var port = ServerOptions.Port(parsed, _pagePort, DefaultPagePort).First;
        var token = Environment.GetEnvironmentVariable(TokenVariable) is { Length: > 0 } given ? given : null;
        string[] names = host is null ? [] : [host];
        try
        {
            UiSettings.CheckEndpoint(address, port, token, $"the variable {TokenVariable}");
            return await MasterPage.StartAsync(address, port, token, view, names);
        }
        catch (ArgumentException error)
        {
            throw new UsageException(error.Message, error);
        }
        catch (IOException) when (parsed.GetValue(_pagePort) is null)
        {
            return await MasterPage.StartAsync(address, 0, token, view, names);
        }
    }
}
