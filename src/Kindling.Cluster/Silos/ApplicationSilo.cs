using System.Net;
using Kindling.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Orleans.Configuration;

namespace Kindling.Cluster;

/// <summary>
/// Sets up the silos of one application. The driver's holds the membership table, and is the only one whose probes
/// count: so no executor can vote out a driver that is paused, nor one that is cut off vote out the others.
/// </summary>
internal static class ApplicationSilo
{
    private const int Probes = 3;

    public static void ConfigureDriver(ISiloBuilder silo, IPEndPoint self, Config conf, MailboxOf mailboxOf)
    {
        Configure(silo, self, conf, mailboxOf);
        silo.Configure<ClusterMembershipOptions>(membership =>
        {
            membership.NumMissedProbesLimit = Probes;
            membership.TableRefreshTimeout = TimeSpan.FromSeconds(5);
        });
    }

    /// <summary>
    /// Has the driver probe so many more executors. It must probe all. But whenever the table changes, Orleans sorts it
    /// once for each silo that it may probe, so the limit cannot simply be large.
    /// </summary>
    public static void ProbeMore(IServiceProvider driver, int executors)
    {
        var membership = driver.GetRequiredService<IOptionsMonitor<ClusterMembershipOptions>>().CurrentValue;
        lock (membership)
            membership.NumProbedSilos += executors;
    }

    /// <summary>The silo waits for <paramref name="turn"/> before it writes itself into the table.</summary>
    public static void ConfigureExecutor(
        ISiloBuilder silo, IPEndPoint driver, Config conf, MailboxOf mailboxOf, Func<Task> turn)
    {
        Configure(silo, driver, conf, mailboxOf);
        silo.AddStartupTask((_, _) => turn(), ServiceLifecycleStage.AfterRuntimeGrainServices - 1);
        silo.Configure<ClusterMembershipOptions>(membership =>
        {
            membership.NumMissedProbesLimit = int.MaxValue;
            membership.EvictWhenMaxJoinAttemptTimeExceeded = false;
        });
    }

    /// <summary>
    /// How long a read from another executor may wait: until well after a frozen one has been given up.
    /// </summary>
    public static TimeSpan ReadPatience(Config conf) =>
        (2 * conf.Time(ClusterSettings.NetworkTimeout)) + TimeSpan.FromSeconds(10);

    private static void Configure(ISiloBuilder silo, IPEndPoint driver, Config conf, MailboxOf mailboxOf)
    {
        var probe = TimeSpan.FromMilliseconds(
            Math.Max(conf.Time(ClusterSettings.NetworkTimeout).TotalMilliseconds / Probes, 100));
        silo.UseDevelopmentClustering(driver);
        silo.AddGrainService<Postbox>();
        silo.Services.AddSingleton(mailboxOf).AddSingleton<Postboxes>();
        silo.Configure<ClusterMembershipOptions>(membership =>
        {
            membership.FixProbeTimeout(probe);
            membership.NumProbedSilos = membership.NumVotesForDeathDeclaration = 1;
            membership.EnableIndirectProbes = false;

            // Executors call only the driver, so they need not hear of each other's coming and going.
            membership.UseLivenessGossip = false;
        });
    }
}
