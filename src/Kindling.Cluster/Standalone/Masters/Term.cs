using System.Collections.Concurrent;
using System.Net;
using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;

namespace Kindling.Cluster.Standalone;

/// <summary>
/// A master's time as the active one: an Orleans cluster of its own silo, which holds the membership table, and the
/// workers' silos. Drivers and tools are its clients.
/// </summary>
internal sealed class Term : IAsyncDisposable
{
    /// <summary>Beyond so many workers, the master probes those that stop updating their row of the table.</summary>
    private const int MostProbed = 200;

    private readonly ConcurrentDictionary<long, Channel> _visitors = new();
    private readonly ConcurrentDictionary<string, IWorkerLogs> _logs = new();
    private readonly CancellationTokenSource _over = new();
    private SecureSilo? _silo;

    private Term(MasterOptions options) => Ledger = new(options, Bundles.Has, TimeProvider.System);

    public Ledger Ledger { get; }

    public BundleShelf Bundles { get; } = new();

    public Greeting Greeting { get; private set; } = Greeting.Standby;

    private IClusterMembershipService Membership => _silo!.Services.GetRequiredService<IClusterMembershipService>();

    /// <exception cref="IOException">A port is taken.</exception>
    public static async Task<Term> StartAsync(MasterOptions options, Credentials credentials, CancellationToken cancel)
    {
        var term = new Term(options);
        try
        {
            var id = Names.New("term");
            var place = new SiloPlace(id, options.Address, options.SiloPort, credentials, term.End(options));
            var starting = SecureSilo.StartAsync(place, (silo, own) => term.Configure(silo, own, id, options), cancel);
            term._silo = await starting.ConfigureAwait(false);
            return term;
        }
        catch
        {
            await term.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <summary>Makes Orleans give up a silo that answers no probe for about that long.</summary>
    public static void GiveUpAfter(ClusterMembershipOptions membership, TimeSpan timeout)
    {
        membership.FixProbeTimeout(timeout / membership.NumMissedProbesLimit);
        membership.TableRefreshTimeout = timeout;
    }

    /// <summary>Ends the sessions of the workers that Orleans declares dead, until this silo fails.</summary>
    public async Task RunAsync(CancellationToken cancel)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, _over.Token);
        var (stop, tidying) = (either.Token, TidyAsync(either.Token));
        try
        {
            await foreach (var members in Membership.MembershipUpdates.WithCancellation(stop).ConfigureAwait(false))
            {
                foreach (var (session, silo) in Ledger.WorkerSessions())
                {
                    if (members.GetSiloStatus(SiloAddress.FromParsableString(silo)) == SiloStatus.Dead)
                        _visitors.GetValueOrDefault(session)?.Abort();
                }
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The caller knows which it was.
        }

        await either.CancelAsync().ConfigureAwait(false);
        await tidying.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Answers <see cref="Door.Enter"/>, and returns when the session is over.</summary>
    public async Task HostAsync(Channel channel)
    {
        var session = Ledger.Enter();
        _visitors[session] = channel;
        try
        {
            using var ended = _over.Token.Register(channel.Abort);
            Greet(channel, Greeting with { Session = session });
            await channel.NextByteAsync().ConfigureAwait(false);
        }
        finally
        {
            _visitors.TryRemove(session, out _);

            // A silo that is listed as active and does not answer would keep new workers from joining.
            if (Ledger.Leave(session) is { } silo && !_over.IsCancellationRequested)
                Membership.TryKill(SiloAddress.FromParsableString(silo)).Ignore();
        }
    }

    public static void Greet(Channel channel, Greeting greeting)
    {
        channel.Writer.Write(JsonSerializer.Serialize(greeting, StandaloneJson.Default.Greeting));
        channel.Writer.Flush();
    }

    public async ValueTask DisposeAsync()
    {
        await _over.CancelAsync().ConfigureAwait(false);
        if (_silo is not null)
            await _silo.DisposeAsync().ConfigureAwait(false);
        Bundles.Dispose();
    }

    private Action<string> End(MasterOptions options) => cause =>
    {
        if (_silo is null || _over.IsCancellationRequested)
            return;
        options.Log($"The master's silo has failed, and starts anew. {cause}");
        _ = _over.CancelAsync();
    };

    private async Task TidyAsync(CancellationToken cancel)
    {
        while (true)
        {
            await Task.Delay(Door.Poll, cancel).ConfigureAwait(false);
            Bundles.Tidy(Ledger.FindDriver);
            foreach (var id in _logs.Keys.Where(id => Ledger.Show((workers, _, _) => workers[id] is null)))
                _logs.TryRemove(id, out _);
        }
    }

    private void Configure(ISiloBuilder silo, IPEndPoint own, string clusterId, MasterOptions options)
    {
        IPEndPoint gateway;
        using (var socket = options.GatewayPort.Bind(options.Address))
            gateway = (IPEndPoint)socket.LocalEndPoint!;
        Greeting = new(clusterId, own.ToString(), gateway.ToString(), 0);
        silo.Services.AddSingleton(Ledger).AddSingleton(_logs);
        silo.UseDevelopmentClustering(own);
        silo.Configure<EndpointOptions>(
            ends => (ends.GatewayPort, ends.GatewayListeningEndpoint) = (gateway.Port, gateway));
        silo.Configure<ClusterMembershipOptions>(membership =>
        {
            // The master's word alone counts, since a worker that it cannot reach is of no use.
            GiveUpAfter(membership, options.WorkerTimeout);
            membership.NumProbedSilos = MostProbed;
            membership.NumVotesForDeathDeclaration = 1;
            membership.EnableIndirectProbes = false;
        });
    }
}
