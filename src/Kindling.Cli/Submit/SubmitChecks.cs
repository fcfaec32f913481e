using Kindling.Cli.Commands;
using Kindling.Cluster.Standalone;
using Kindling.Configuration;

namespace Kindling.Cli.Submit;

/// <summary>
/// Names, before anything is built, the mistakes that would crash the application as it starts its context. Most are
/// only warnings, since its code may override a setting, or make a file first.
/// </summary>
internal static class SubmitChecks
{
    private const long LeastHeap = 4 << 20;

    /// <exception cref="UsageException">The runtime cannot start with so little memory.</exception>
    public static void Run(Config conf, TextWriter warnings)
    {
        if (conf.IsSet(ToolSettings.DriverMemory) && conf.Size(ToolSettings.DriverMemory) < LeastHeap)
            throw new UsageException("The driver's memory is too small to start with. Give its unit, as in 2g.");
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
        catch (Exception error)
            when (error is ArgumentException or UsageException or IOException or UnauthorizedAccessException)
        {
            warnings.WriteLine($"kindling warning: {error.Message}");
        }
    }
}
