using System.Net;

namespace Kindling.Cluster.Standalone;

/// <summary>How <c>kindling master</c> was started.</summary>
internal sealed record MasterOptions
{
    public IPAddress Address { get; init; } = IPAddress.Loopback;

    /// <summary>The port of its URL.</summary>
    public PortRange Port { get; init; } = PortRange.Any;

    public PortRange SiloPort { get; init; } = PortRange.Any;

    public PortRange GatewayPort { get; init; } = PortRange.Any;

    public PortRange ElectionPort { get; init; } = PortRange.Any;

    /// <summary>
    /// A worker or another master that answers no probe for about this long is out of touch. What ran on a worker is
    /// given up after as long again.
    /// </summary>
    public TimeSpan WorkerTimeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>The limit for applications that do not set spark.cores.max.</summary>
    public int? DefaultCores { get; init; }

    /// <summary>Gives a silo the membership table that masters share; null for a master without standbys.</summary>
    public Action<ISiloBuilder>? SharedMembership { get; init; }

    /// <summary>Whether an error in reading that table says that its store answers and no longer has it.</summary>
    public Func<Exception, bool> MeansTableIsGone { get; init; } = _ => false;

    public Action<string> Log { get; init; } = _ => { };
}
