using System.Net;
using System.Runtime.InteropServices;
using Kindling.Cli.Applications;
using Kindling.Configuration;
using Kindling.WebUI;

namespace Kindling.Cli.Commands;

// Inside the namespace, so that Option<T> is not Kindling's.
using System.CommandLine;

/// <summary><c>kindling history</c>: the web UI of applications that have ended, from their event logs.</summary>
internal sealed class HistoryCommand : ToolCommand
{
    private const string TokenVariable = "KINDLING_UI_TOKEN";

    private readonly Argument<string?> _folder = new("dir")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "A folder of logs, Kindling's or Spark's, or one log. By default that of spark.eventLog.dir.",
    };

    private readonly Option<int> _port = new("--port", "-p")
    {
        HelpName = "n",
        Description = "The port; 0 for any free one.",
        DefaultValueFactory = _ => 18080,
    };

    private readonly Option<string> _host = new("--host")
    {
        HelpName = "address",
        Description = $"The IP address to listen on. Any but loopback needs a token in the variable {TokenVariable}.",
    };

    private readonly Option<string[]> _conf = new("--conf", "-c")
    {
        HelpName = "key=value",
        Arity = ArgumentArity.OneOrMore,
        Description = "A setting, such as spark.ui.retainedTasks or the keys of an S3 folder; may be repeated.",
    };

    public HistoryCommand()
        : base(
            "history",
            "Shows the web UI of past applications, from their event logs.",
            "kindling history /tmp/spark-events",
            "kindling history s3a://logs/spark --port 8080")
    {
        Arguments.Add(_folder);
        Options.Add(_port);
        Options.Add(_host);
        Options.Add(_conf);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellationToken)
    {
        await using var server = Start(parsed);
        var stopped = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        void Stop(PosixSignalContext signal) => signal.Cancel = stopped.TrySetResult();
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        await parsed.InvocationConfiguration.Output.WriteLineAsync($"The history is at {server.Url}. Ctrl-C ends it.");
        await stopped.Task.WaitAsync(cancellationToken);
    }

    private WebServer Start(ParseResult parsed)
    {
        if (parsed.GetValue(_folder) is ['-', ..] option)
            throw new UsageException($"There is no option {option.Split('=')[0]}.");
        try
        {
            var config = new Config(ReadSettings(parsed));
            var host = parsed.GetValue(_host) ?? config.Text(UiSettings.BindAddress);
            if (!IPAddress.TryParse(host == "localhost" ? UiSettings.BindAddress.Default : host, out var address))
                throw new UsageException($"--host must be an IP address such as 0.0.0.0, but is '{host}'.");
            var token = Environment.GetEnvironmentVariable(TokenVariable) is { Length: > 0 } given ? given
                : config.IsSet(UiSettings.Token) ? config.Text(UiSettings.Token)
                : null;
            UiSettings.CheckEndpoint(address, parsed.GetValue(_port), token, $"the variable {TokenVariable}");
            var endpoint = new Endpoint(address, parsed.GetValue(_port), token)
            {
                AllowedHosts = config.List(UiSettings.AllowedHosts),
            };
            return HistoryServer.Start(parsed.GetValue(_folder) ?? EventLog.FolderOf(config), endpoint, config);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException or DirectoryNotFoundException)
        {
            throw new UsageException(error.Message, error);
        }
    }

    private SparkConf ReadSettings(ParseResult parsed)
    {
        var conf = new SparkConf();
        if (File.Exists(KindlingHome.DefaultsFile))
            conf.SetAll(PropertiesFile.Read(KindlingHome.DefaultsFile, parsed.InvocationConfiguration.Error));
        return conf.SetAll((parsed.GetValue(_conf) ?? []).Select(ApplicationOptions.Pair));
    }
}
