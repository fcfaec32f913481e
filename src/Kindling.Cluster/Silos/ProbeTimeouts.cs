using Orleans.Configuration;

namespace Kindling.Cluster;

internal static class ProbeTimeouts
{
    /// <summary>
    /// Gives every probe this long. Orleans would adapt it, and before it gives a silo up it waits out the longest that
    /// the probes may take, whatever they did take.
    /// </summary>
    public static void FixProbeTimeout(this ClusterMembershipOptions membership, TimeSpan timeout) =>
        membership.ProbeTimeout = membership.MinProbeTimeout = membership.MaxProbeTimeout = timeout;
}
