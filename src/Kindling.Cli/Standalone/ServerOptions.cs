using System.Globalization;
using System.Net;
using Kindling.Cli.Commands;
using Kindling.Cluster;
using Kindling.Cluster.Standalone;
using Kindling.Configuration;

namespace Kindling.Cli.Standalone;

// Inside the namespace, so that Option<T> is not Kindling's.
using System.CommandLine;

/// <summary>The flags that masters and workers share, and the checking of their other flags.</summary>
internal sealed class ServerOptions(Command command)
{
    private readonly Option<string> _credentials = Declare(
        command, "--credentials", "file",
        "The cluster's credentials, which any address but loopback needs. By default KINDLING_CREDENTIALS.");

    public static Option<string> Declare(Command command, string flag, string value, string description)
    {
        var option = new Option<string>(flag) { HelpName = value, Description = description };
        command.Options.Add(option);
        return option;
    }

    /// <summary>The value as the type's setting would have it; null if the flag was not given.</summary>
    public static T? Value<T>(ParseResult parsed, Option<string> option, SettingType type)
        where T : struct
    {
        var (setting, text) = (new Setting(option.Name, type, null, ""), parsed.GetValue(option));
        try
        {
            return text is null ? null : (T)setting.Parse(text);
        }
        catch (ArgumentException error)
        {
            throw new UsageException($"{option.Name} must be {setting.Expected}, but is '{text}'.", error);
        }
    }

    public static PortRange Port(ParseResult parsed, Option<string> option, int otherwise = 0) =>
        (Value<int>(parsed, option, SettingType.Count) ?? otherwise) is <= IPEndPoint.MaxPort and var port
            ? new(port, 0, port == 0 ? "--host" : $"--host or {option.Name}")
            : throw new UsageException($"{option.Name} must be at most {IPEndPoint.MaxPort}.");

    /// <summary>Null if the flag was not given. An empty name would resolve to any address of this machine.</summary>
    public static string? Host(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is var host && host?.Trim() == ""
            ? throw new UsageException($"{option.Name} is empty. Give an address, or leave the flag out.")
            : host;

    /// <summary>Makes a flag's folder now, so that a wrong one stops the server and not each application.</summary>
    public static string Folder(Option<string> option, string path, Func<string, string> create)
    {
        try
        {
            return create(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new UsageException(
                $"{option.Name} needs a folder, and '{path}' cannot be one. {error.Message}", error);
        }
    }

    public static IPAddress Address(string host)
    {
        var address = Addresses.Resolve(host);
        return address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any)
            ? throw new UsageException(
                $"--host must be an address at which others reach this machine, and {host} is not.")
            : address;
    }

    /// <summary>Writes lines to stderr, with the time.</summary>
    public static Action<string> Log(ParseResult parsed)
    {
        var error = TextWriter.Synchronized(parsed.InvocationConfiguration.Error);
        return line =>
            error.WriteLine(string.Create(CultureInfo.InvariantCulture, $"{DateTime.Now:yyyy-MM-dd HH:mm:ss} {line}"));
    }

    /// <summary>For a process that listens on these hosts, or connects to them.</summary>
    public CredentialsFile Credentials(ParseResult parsed, IEnumerable<string> hosts) =>
        CredentialsFile.For(parsed.GetValue(_credentials), hosts);
}
