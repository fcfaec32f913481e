using Kindling.Cli.Commands;
using Kindling.Cluster;
using Kindling.Cluster.Standalone;
using Kindling.Configuration;
using Kindling.Events;
using Kindling.IO;

namespace Kindling.Cli.Submit;

/// <summary>Packs an application for a worker, which cannot see this machine's files.</summary>
internal static class DriverBundle
{
    /// <summary>
    /// The libraries are in the application's folder by now, and the worker has credentials of its own.
    /// </summary>
    private static readonly Setting[] Spent =
        [ToolSettings.Packages, ToolSettings.References, ToolSettings.Repositories, StandaloneSettings.Credentials];

    /// <exception cref="UsageException">A file is missing, or two have one name.</exception>
    public static void Write(DriverCommand command, Config conf, string bundle)
    {
        var source = Path.GetDirectoryName(command.Assembly)!;
        var files = ApplicationFolder.List(source, new Log())
            .Select(name => (Path.Join(source, name), $"{Bundle.ApplicationFolder}/{name}"))
            .ToList();
        var settings = command.Settings.ExceptBy(Spent.Select(setting => setting.Key), pair => pair.Key).ToDictionary();
        var taken = new Dictionary<string, string>();
        foreach (var setting in new[] { Settings.Files, Settings.Archives }.Where(conf.IsSet))
            settings[setting.Key] = string.Join(',', conf.List(setting).Select(item => Add(item, taken)));
        foreach (var (name, path) in taken)
        {
            var inside = File.Exists(path) ? [path] : Directory.GetFiles(path, "*", SearchOption.AllDirectories);
            files.AddRange(inside.Select(file => (file, $"{Bundle.WorkingFolder}/{name}{file[path.Length..]}")));
        }

        Bundle.Pack(bundle, new(Path.GetFileName(command.Assembly), command.Arguments, settings), files);
    }

    /// <summary>The full path of one of --files or --archives, and what follows it. Null for a store's URL.</summary>
    /// <exception cref="UsageException">Nothing is at the path.</exception>
    /// <exception cref="ArgumentException">A file's URI is not valid.</exception>
    public static (string Path, string Suffix)? Locate(string item)
    {
        // An archive's path may end in the name to unpack it under.
        var cut = Path.Exists(item) || !item.Contains('#') ? item.Length : item.LastIndexOf('#');
        var path = item[..cut];
        if (path.StartsWith("file:/", StringComparison.OrdinalIgnoreCase))
            path = Paths.Qualify(path);
        else if (path.Contains("://", StringComparison.Ordinal))
            return null;
        if (!Path.Exists(path))
            throw new UsageException($"The file '{path}' does not exist.");
        return (Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)), item[cut..]);
    }

    /// <summary>Gives what a path is in the driver's working folder. A store's URL stays as it is.</summary>
    private static string Add(string item, Dictionary<string, string> taken)
    {
        if (Locate(item) is not var (path, suffix))
            return item;
        var name = Path.GetFileName(path);
        return taken.TryAdd(name, path) || taken[name] == path
            ? name + suffix
            : throw new UsageException($"{taken[name]} and {path} have the same name. Rename one.");
    }
}
