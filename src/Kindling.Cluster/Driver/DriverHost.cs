using System.Net;
using Kindling.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace Kindling.Cluster;

/// <summary>
/// The driver's two ports: its silo, which says which executors are alive, and the server that admits them and gives
/// them files and broadcasts.
/// </summary>
internal sealed class DriverHost : IAsyncDisposable
{
    private readonly SparkContext _context;
    private readonly Admission _admission;
    private readonly ChannelServer _server;
    private readonly CancellationTokenSource _stopping = new();
    private readonly Task<SecureSilo> _silo;
    private int _tableShares;

    public DriverHost(SparkContext context, IPAddress suggested, Func<string, ExecutorLink?> linkOf)
    {
        _context = context;
        var conf = context.Config;
        var address = AddressIn(conf, ClusterSettings.DriverHost) ?? suggested;
        var bind = AddressIn(conf, ClusterSettings.DriverBindAddress) ?? address;
        if (IPAddress.IsLoopback(suggested) && !(IPAddress.IsLoopback(address) && IPAddress.IsLoopback(bind)))
        {
            throw new ArgumentException(
                $"{context.Master} is on this machine's loopback, so the driver listens only there. Remove "
                + $"{ClusterSettings.DriverHost.Key} and {ClusterSettings.DriverBindAddress.Key}.");
        }

        Application = new(Files, context.Log);
        Broadcasts = new(context.Executor, id => linkOf(id) is { Ended.IsCompleted: false });
        _admission = new(linkOf, WelcomeAsync);
        _server = new(bind, PortRange.Of(conf, ClusterSettings.DataPort), Credentials, Answer, context.Log);
        EndPoint = new(address, _server.Port);
        var place = new SiloPlace(
            context.ApplicationId, address, PortRange.Of(conf, ClusterSettings.DriverPort), Credentials, OnFatal)
        {
            BindAddress = bind,
        };
        _silo = Task.Run(() => SecureSilo.StartAsync(
            place,
            (builder, self) => ApplicationSilo.ConfigureDriver(builder, self, conf, sender => linkOf(sender)?.Mailbox),
            _stopping.Token));
    }

    /// <summary>This application's own, so that no other can reach its ports.</summary>
    public Credentials Credentials { get; } = Credentials.Create();

    public FileShelf Files { get; } = new();

    public ApplicationFolder Application { get; }

    public BroadcastShelf Broadcasts { get; }

    public IPEndPoint EndPoint { get; }

    public Task Started => _silo;

    /// <summary>Those of the silo, once it has started.</summary>
    public IServiceProvider Services => _silo.Result.Services;

    private IClusterMembershipService Membership => Services.GetRequiredService<IClusterMembershipService>();

    /// <summary>Starts calling an executor that has joined, and ends its link when Orleans declares it dead.</summary>
    public void Attach(ExecutorLink link)
    {
        var silo = SiloAddress.FromParsableString(link.Details!.Silo);
        link.Mailbox.Open(Services.GetRequiredService<Postboxes>().At(silo));
        _ = WatchAsync(link, silo);
    }

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync().ConfigureAwait(false);
        _server.Dispose();
        await Started.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (_silo.IsCompletedSuccessfully)
            await _silo.Result.DisposeAsync().ConfigureAwait(false);
    }

    private static IPAddress? AddressIn(Config conf, Setting setting) =>
        conf.IsSet(setting) ? Addresses.Resolve(conf.Text(setting)) : null;

    private async Task WatchAsync(ExecutorLink link, SiloAddress silo)
    {
        try
        {
            await Membership.Refresh().ConfigureAwait(false);
            var updates = Membership.MembershipUpdates.WithCancellation(link.Over);
            await foreach (var members in updates.ConfigureAwait(false))
            {
                if (members.GetSiloStatus(silo) == SiloStatus.Dead)
                    link.End($"it answered no probe within {ClusterSettings.NetworkTimeout.Key}");
            }
        }
        catch (OperationCanceledException)
        {
            // The link has ended.
        }

        // A silo that joins must reach all that the table lists, so it would wait for the probes to find this one dead.
        if (_stopping.IsCancellationRequested || _context.IsStopped)
            return;
        await Membership.TryKill(silo).ConfigureAwait(false);
        ApplicationSilo.ProbeMore(Services, -1);
    }

    private Task Answer(Request request, Channel channel) => request switch
    {
        Request.Join => _admission.AnswerAsync(channel),
        Request.ListApplication => ChannelServer.Blocking(() => Application.Serve(channel)),
        Request.GetFile => ChannelServer.Blocking(() => Files.Serve(channel)),
        Request.FindBroadcast => ChannelServer.Blocking(() => Broadcasts.Find(channel)),
        Request.GetBroadcast => ChannelServer.Blocking(() => Broadcasts.Serve(channel)),
        _ => throw new IOException($"A driver does not answer {request}."),
    };

    private async Task<Welcome> WelcomeAsync(int cores)
    {
        Interlocked.CompareExchange(ref _tableShares, cores, 0);
        var silo = await _silo.ConfigureAwait(false);
        ApplicationSilo.ProbeMore(Services, 1);

        // The right to start pods stays with the driver.
        var settings = _context.Config.Texts.Where(pair => pair.Key != KubernetesSettings.Token.Key);
        return new(_context.Executor.Application, silo.Address.ToParsableString(), new(settings), _tableShares);
    }

    private void OnFatal(string reason) => _context.Log.Warn($"The driver's silo is in trouble. {reason}");
}
