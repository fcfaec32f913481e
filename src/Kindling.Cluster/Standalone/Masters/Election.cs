using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;

namespace Kindling.Cluster.Standalone;

/// <summary>
/// Chooses the active master. The masters form an Orleans cluster of their own over a shared membership table, and its
/// oldest member leads. Workers and drivers never see that table.
/// </summary>
internal sealed class Election : IAsyncDisposable
{
    private static readonly TimeSpan LeavePatience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan WatchPause = TimeSpan.FromSeconds(1);

    private readonly SecureSilo _silo;
    private readonly CancellationTokenSource _expelled;
    private readonly CancellationTokenSource _leaving = new();
    private readonly Task _watching;

    private Election(SecureSilo silo, CancellationTokenSource expelled, MasterOptions options)
    {
        (_silo, _expelled) = (silo, expelled);
        _watching = WatchTableAsync(options.MeansTableIsGone, options.Log);
    }

    public bool Leads => _silo.Address.Equals(LeaderOf(Membership.CurrentSnapshot));

    private IClusterMembershipService Membership => _silo.Services.GetRequiredService<IClusterMembershipService>();

    public static async Task<Election> JoinAsync(
        MasterOptions options, Credentials credentials, CancellationToken cancel)
    {
        // Clusters with other credentials can share the store.
        var clusterId = $"kindling-{credentials.Certificate.Thumbprint[..16]}";
        var expelled = new CancellationTokenSource();
        var place =
            new SiloPlace(clusterId, options.Address, options.ElectionPort, credentials, _ => expelled.CancelAsync());
        var joining = SecureSilo.StartAsync(place, (silo, _) => Configure(silo, options), cancel);
        return new(await joining.ConfigureAwait(false), expelled, options);
    }

    /// <summary>
    /// Waits until this master leads, or until it does not. False if the others have voted it dead, or the table has
    /// forgotten it.
    /// </summary>
    public async Task<bool> UntilAsync(bool leads, CancellationToken cancel)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, _expelled.Token);
        var updates = Membership.MembershipUpdates;
        try
        {
            await foreach (var members in updates.WithCancellation(either.Token).ConfigureAwait(false))
            {
                if (_expelled.IsCancellationRequested || members.GetSiloStatus(_silo.Address) == SiloStatus.Dead)
                    break;
                if (_silo.Address.Equals(LeaderOf(members)) == leads)
                    return true;
            }
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            // It was expelled.
        }

        cancel.ThrowIfCancellationRequested();
        return false;
    }

    /// <summary>Says so in the table, so that a standby takes over without waiting for probes to fail.</summary>
    public async ValueTask DisposeAsync()
    {
        // Orleans tries to write to a table that is down for ever, so the wait has a limit of its own.
        await LeaveAsync().WaitAsync(2 * LeavePatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task LeaveAsync()
    {
        await _leaving.CancelAsync().ConfigureAwait(false);
        using var late = new CancellationTokenSource(_expelled.IsCancellationRequested ? TimeSpan.Zero : LeavePatience);
        await _silo.LeaveAsync(late.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _silo.DisposeAsync().ConfigureAwait(false);
        await _watching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _leaving.Dispose();
    }

    private static SiloAddress? LeaderOf(ClusterMembershipSnapshot members) => members.Members.Values
        .Where(member => member.Status == SiloStatus.Active)
        .Select(member => member.SiloAddress)
        .OrderBy(address => address.Generation)
        .ThenBy(address => address.ToParsableString(), StringComparer.Ordinal)
        .FirstOrDefault();

    // A store that restarts may come back empty or with an older table. Orleans ignores such a table for ever, so no
    // standby would take over, and the next master to start would lead a cluster of its own.
    private async Task WatchTableAsync(Func<Exception, bool> meansGone, Action<string> log)
    {
        var table = _silo.Services.GetRequiredService<IMembershipTable>();
        for (var isDown = false; ;)
        {
            await Task.Delay(WatchPause, _leaving.Token).ConfigureAwait(false);
            var known = Membership.CurrentSnapshot.Version.Value;
            try
            {
                var stored = await table.ReadAllAsync(_leaving.Token).ConfigureAwait(false);
                if (stored.Version.Version < known || stored.TryGet(_silo.Address) is null)
                    break;
                if (isDown)
                    log("The masters' membership table is back.");
                isDown = false;
            }
            catch (Exception error) when (meansGone(error))
            {
                // A silo cannot stop until it has said so in a table.
                await table.InitializeMembershipTableAsync(tryInitTableVersion: true, _leaving.Token)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                break;
            }
            catch (Exception) when (!_leaving.IsCancellationRequested)
            {
                if (!isDown)
                    log("The masters' membership table cannot be read. No standby can take over until it is back.");
                isDown = true;
            }
        }

        log("The masters' membership table has lost data, as when Redis restarts.");
        await _expelled.CancelAsync().ConfigureAwait(false);
    }

    private static void Configure(ISiloBuilder silo, MasterOptions options)
    {
        options.SharedMembership!(silo);
        silo.Configure<ClusterMembershipOptions>(membership =>
        {
            Term.GiveUpAfter(membership, options.WorkerTimeout);

            // After all masters were killed, a new one can expel their rows once those are stale.
            membership.IAmAliveTablePublishTimeout = options.WorkerTimeout / membership.NumMissedTableIAmAliveLimit;
        });
    }
}
