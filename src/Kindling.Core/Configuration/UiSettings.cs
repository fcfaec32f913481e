using System.Net;

namespace Kindling.Configuration;

/// <summary>The settings of console progress, the web UI and the event log.</summary>
internal static class UiSettings
{
    public const int ShortestToken = 16;

    public static readonly List<Setting> Declared = [];

    public static readonly Setting ConsoleProgress = Declare(new(
        "spark.ui.showConsoleProgress", SettingType.Flag, "true",
        "Whether jobs that take over half a second show their progress, if stderr is a terminal."));

    public static readonly Setting Enabled = Declare(new(
        "spark.ui.enabled", SettingType.Flag, null,
        "Whether the web UI starts at once (true) or never (false). By default it starts after "
        + "`kindling.ui.startDelay`, or when `sc.UiWebUrl` is read."));

    public static readonly Setting StartDelay = Declare(new(
        "kindling.ui.startDelay", SettingType.Time, "2s",
        "How long an application runs before its web UI starts unasked."));

    public static readonly Setting Port = Declare(new(
        "spark.ui.port", SettingType.Count, "4040",
        "The port of the web UI. If it is taken, the next ones are tried. 0 stands for any free port."));

    public static readonly Setting BindAddress = Declare(new(
        "kindling.ui.bindAddress", SettingType.Text, "127.0.0.1",
        "The IP address that the web UI listens on. Any but a loopback address needs `kindling.ui.token`."));

    public static readonly Setting Token = Declare(new(
        "kindling.ui.token", SettingType.Text, null,
        "A secret of 16 or more characters that visitors of the web UI must give. By default, none."));

    public static readonly Setting AllowedHosts = Declare(new(
        "kindling.ui.allowedHosts", SettingType.Text, null,
        "More host names that the web UI answers to, such as a proxy's, separated by commas."));

    public static readonly Setting KillEnabled = Declare(new(
        "spark.ui.killEnabled", SettingType.Flag, "true",
        "Whether jobs can be cancelled from the web UI."));

    public static readonly Setting RetainedTasks = Declare(new(
        "spark.ui.retainedTasks", SettingType.Count, "100000",
        "How many ended tasks the web UI remembers, over all stages. Totals still count those that it forgets."));

    public static readonly Setting AdviceMinTime = Declare(new(
        "kindling.ui.advice.minTime", SettingType.Time, "1s",
        "The time that must be at stake before the web UI gives advice."));

    public static readonly Setting EventLogEnabled = Declare(new(
        "spark.eventLog.enabled", SettingType.Flag, "false",
        "Whether events are written to a file, for `kindling history`."));

    public static readonly Setting EventLogDir = Declare(new(
        "spark.eventLog.dir", SettingType.Text, null,
        "The folder of event logs, which is made if it is missing. By default `spark-events` in the system's "
        + "temporary folder."));

    public static readonly Setting EventLogCompress = Declare(new(
        "spark.eventLog.compress", SettingType.Flag, "false",
        "Whether the event log is compressed with Zstandard."));

    /// <summary>Refuses an endpoint that cannot be, or that would let the network in without a token.</summary>
    /// <exception cref="ArgumentException">The message says why.</exception>
    public static void CheckEndpoint(IPAddress address, int port, string? token, string tokenOption)
    {
        if (port is < 0 or > IPEndPoint.MaxPort)
            throw new ArgumentException($"The port of the web UI must be from 0 to 65535, but is {port}.");
        if (token is null && !IPAddress.IsLoopback(address))
        {
            throw new ArgumentException(
                $"The web UI would be open to the network on {address}. Set {tokenOption} to a secret of "
                + $"{ShortestToken} or more characters, or keep it on 127.0.0.1.");
        }

        if (token is { Length: < ShortestToken })
            throw new ArgumentException($"The secret in {tokenOption} must have {ShortestToken} or more characters.");
    }

    /// <summary>Where an application's UI listens.</summary>
    /// <exception cref="ArgumentException">See <see cref="CheckEndpoint"/>.</exception>
    public static (IPAddress Address, int Port, string? Token) EndpointOf(Config config)
    {
        var text = config.Text(BindAddress);
        var address = IPAddress.Loopback;
        if (text != "localhost" && text != BindAddress.Default && !IPAddress.TryParse(text, out address))
        {
            throw new ArgumentException(
                $"The setting {BindAddress.Key} must be an IP address such as 127.0.0.1 or 0.0.0.0, but is '{text}'.");
        }

        var token = config.IsSet(Token) ? config.Text(Token) : null;
        CheckEndpoint(address, config.Count(Port), token, Token.Key);
        return (address, config.Count(Port), token);
    }

    private static Setting Declare(Setting setting)
    {
        Declared.Add(setting);
        return setting;
    }
}
