using Kindling.Cli.Applications;
using Kindling.Cli.Commands;
using Kindling.Cli.Standalone;
using Kindling.Cluster.Standalone;
using Kindling.Cluster.Submitting;
using Kindling.Configuration;
using Kindling.Storage;

namespace Kindling.Cli.Submit;

// Inside the namespace, so that Option<T> is not Kindling's.
using System.CommandLine;

/// <summary><c>kindling submit [options] APP [args]</c>.</summary>
internal sealed class SubmitCommand : ToolCommand
{
    private readonly ApplicationOptions _options;
    private readonly Option<string> _deployMode;
    private readonly Option<string> _driverCores;
    private readonly Option<string> _status;
    private readonly Option<string> _kill;
    private readonly Option<string> _launcherPipe = new(LauncherPipe.Flag) { Hidden = true };
    private readonly Option<bool> _supervise = new("--supervise")
    {
        Arity = ArgumentArity.Zero,
        Description = "In the cluster mode, start the driver again if it fails or its worker is lost.",
    };

    private readonly Option<bool> _wait = new("--wait")
    {
        Arity = ArgumentArity.Zero,
        Description = "In the cluster mode, pass on the driver's output, exit code and Ctrl-C.",
    };

    private readonly Argument<string[]> _application = new("app")
    {
        Description = "A built .dll, a project or a single .cs file. All after it are its own arguments.",
    };

    public SubmitCommand()
        : base(
            "submit",
            "Runs an application with the settings that flags and the defaults file give.",
            "kindling submit --master local[4] wordcount.cs books",
            "kindling submit --master kindling://localhost:7077 --deploy-mode cluster --supervise out/App.dll",
            "kindling submit --master kindling://localhost:7077 --status driver-20300101120000-1a2b3c4d")
    {
        Arguments.Add(_application);
        _options = new(this);
        _deployMode = ServerOptions.Declare(
            this, "--deploy-mode", "client|cluster", "Where the driver runs: here, or on a worker. By default here.");
        _driverCores = ServerOptions.Declare(
            this, "--driver-cores", "n", "In the cluster mode, the cores for the driver. By default 1.");
        Options.Add(_supervise);
        Options.Add(_wait);
        _status = ServerOptions.Declare(this, "--status", "id", "Print the state of a driver on a worker.");
        _kill = ServerOptions.Declare(this, "--kill", "id", "End a driver on a worker.");
        Options.Add(_launcherPipe);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    /// <summary>Puts <c>--</c> before the application, so that its arguments are not read as flags.</summary>
    public override string[] Delimit(string[] args)
    {
        for (var i = 0; i < args.Length && args[i] != "--"; i++)
        {
            if (!args[i].StartsWith('-'))
                return [.. args[..i], "--", .. args[i..]];
            var option = Options.FirstOrDefault(option => option.Name == args[i] || option.Aliases.Contains(args[i]));
            if (option is not (null or Option<bool>))
                i++;
        }

        return args;
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        using var interrupts = new Interrupts();
        using var launcher = parsed.GetValue(_launcherPipe) is { } pipe
            ? await LauncherLink.OpenAsync(pipe, interrupts)
            : null;
        try
        {
            return await RunAsync(parsed, launcher, interrupts);
        }
        catch (Exception) when (interrupts.Token.IsCancellationRequested)
        {
            return interrupts.ExitCode;
        }
        catch (Exception error) when (launcher is not null)
        {
            launcher.Send(LauncherPipe.Error, error.Message);
            throw;
        }
    }

    private async Task<int> RunAsync(ParseResult parsed, LauncherLink? launcher, Interrupts interrupts)
    {
        var words = parsed.GetValue(_application) ?? [];
        if (words is [var first, ..])
            Operand(first);
        var conf = _options.Read(parsed, [.. launcher?.Settings ?? [], .. OwnSettings(parsed)]);
        var (config, console) = (new Config(conf), parsed.InvocationConfiguration);
        var (status, kill) = (parsed.GetValue(_status), parsed.GetValue(_kill));
        if ((status is null ? 0 : 1) + (kill is null ? 0 : 1) + Math.Min(words.Length, 1) != 1)
            throw new UsageException(
                "Name either an application (a .dll, a project or a .cs file), or --status, or --kill.");
        var isRemote = words is [] || (config.Text(Settings.DeployMode) == "cluster" && launcher?.IsWorker != true);
        if (!isRemote && Array.Find([_supervise, _wait], parsed.GetValue) is { } flag)
            throw new UsageException($"{flag.Name} is for a driver on a worker. Add --deploy-mode cluster.");
        await using var remote = isRemote ? new RemoteDriver(config, console, interrupts) : null;
        if (words is [])
            return await (kill is null ? remote!.ShowAsync(status!) : remote!.KillAsync(kill));
        SubmitChecks.Run(config, console.Error);
        var folder = Directory.CreateTempSubdirectory("kindling-submit-").FullName;
        try
        {
            var assembly =
                await ApplicationBuild.PrepareAsync(words[0], config, folder, console.Error, interrupts.Token);
            var command = new DriverCommand(assembly, words[1..], conf.Snapshot());
            return remote is null
                ? await LocalDriver.RunAsync(command, folder, launcher?.Name, interrupts)
                : await remote.SubmitAsync(command, folder, launcher);
        }
        finally
        {
            ScratchSpace.Quietly(() => Directory.Delete(folder, recursive: true));
        }
    }

    private IEnumerable<(string, string)> OwnSettings(ParseResult parsed)
    {
        if (parsed.GetValue(_deployMode) is { } mode)
        {
            yield return mode is "client" or "cluster"
                ? (Settings.DeployMode.Key, mode)
                : throw new UsageException($"--deploy-mode must be client or cluster, but is '{mode}'.");
        }

        if (ServerOptions.Value<int>(parsed, _driverCores, SettingType.PositiveCount) is not null)
            yield return (StandaloneSettings.DriverCores.Key, parsed.GetValue(_driverCores)!);
        if (parsed.GetValue(_supervise))
            yield return (StandaloneSettings.Supervise.Key, "true");
        if (parsed.GetValue(_wait))
            yield return (StandaloneSettings.Wait.Key, "true");
    }
}
