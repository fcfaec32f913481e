using Kindling.Cli.Commands;
using Kindling.Cluster.Standalone;
using Kindling.Configuration;

namespace Kindling.Cli.Submit;

/// <summary>
/// Finds, before anything is built, the mistakes that would otherwise crash the application as it starts its context.
/// </summary>
internal static class SubmitChecks
{
    private const long LeastHeap = 16 << 20;

    /// <exception cref="UsageException">A setting cannot work.</exception>
    /// <exception cref="IOException">The credentials file is not in order.</exception>
    public static void Run(Config conf)
    {
        if (conf.IsSet(ToolSettings.DriverMemory) && conf.Size(ToolSettings.DriverMemory) < LeastHeap)
            throw new UsageException("The driver's memory must be at least 16m. Give its unit, as in 2g.");
        var master = conf.Text(Settings.Master);
        try
        {
            foreach (var item in conf.List(Settings.Files).Concat(conf.List(Settings.Archives)))
                DriverBundle.Locate(item);
            if (!ClusterMaster.Matches(master))
                LocalMaster.Parse(master);
            else if (MasterUrl.IsOne(master))
                MasterUrl.Parse(master);
            if (MasterUrl.IsOne(master) && conf.IsSet(StandaloneSettings.Credentials))
                CredentialsFile.For(conf.Text(StandaloneSettings.Credentials), []);
        }
        catch (ArgumentException error)
        {
            throw new UsageException(error.Message, error);
        }
    }
}
