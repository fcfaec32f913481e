using Kindling.Configuration;

namespace Kindling.Cli.Tests.Submit;

public sealed class SubmitTests : IDisposable
{
    private readonly Tool _tool = new();

    public void Dispose() => _tool.Dispose();

    [Fact]
    public async Task Arguments_input_output_and_the_exit_code_pass_through()
    {
        var outcome = await _tool.PipeAsync(
            "typed", "submit", "-c", "a=b", "--name=x", Sample.Dll,
            "echo", "17", "--master", "--", "--help", "", "@a b");

        Assert.Equal(new(17, "--master|--|--help||@a b\n", "input: typed\n"), outcome);
    }

    [Fact]
    public async Task Code_overrides_flags_which_override_the_defaults_file()
    {
        File.WriteAllLines(
            Path.Join(_tool.Home, "kindling-defaults.conf"),
            ["spark.master local[2]", "spark.app.name from the file", "spark.default.parallelism 1"]);

        var outcome = await _tool.RunAsync(
            "submit", "--master", "local[3]", "--conf", "spark.default.parallelism=2", "--driver-memory", "300m",
            "--conf", "spark.executorEnv.ODD=a=b&c%20 é", Sample.Dll, "settings");

        Assert.Equal((0, ""), (outcome.ExitCode, outcome.Error));
        HashSet<string> expected =
        [
            "spark.master=local[3]", "spark.app.name=from the file", "spark.default.parallelism=7",
            "spark.executorEnv.ODD=a=b&c%20 é", "bare=0", "removed=False", "heap=300",
        ];
        Assert.Superset(expected, outcome.Output.Split('\n').ToHashSet());
    }

    [Theory]
    [InlineData("--files missing.txt", "The file 'missing.txt' does not exist")]
    [InlineData("--master locl", "'locl' is not supported")]
    [InlineData("--master kindling://127.0.0.1:1 --credentials no.pem", "The credentials file no.pem does not exist")]
    public async Task A_wrong_setting_that_the_code_may_override_is_only_warned_of(string flags, string warning)
    {
        var outcome = await _tool.RunAsync(["submit", .. flags.Split(' '), "missing.dll"]);

        Assert.Matches($"^kindling warning: .*{warning}.*\nkindling submit: .*missing.dll", outcome.Error);
    }

    [Fact]
    public void The_format_of_submitted_settings_stays_readable() =>
        Assert.Equal([("a.b", "x=y&z"), ("c", "")], Submitted.Decode("a.b=x%3Dy%26z&c="));

    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public async Task A_signal_reaches_the_application_which_decides_how_it_ends(string signal)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "needs GNU env");
        using var submit = _tool.StartProgram(Dotnet.Host, Tool.Dll, "submit", Sample.Dll, "wait");
        await submit.ExpectAsync("waiting");

        submit.Signal(signal);

        await submit.ExpectAsync($"got SIG{signal}");
        Assert.Equal(42, (await submit.FinishAsync()).ExitCode);
    }

    [Fact]
    public async Task Ctrl_C_in_a_terminal_reaches_the_application_once()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "needs GNU env");
        Programs.Need("script");
        var line = $"exec '{Dotnet.Host}' '{Tool.Dll}' submit '{Sample.Dll}' wait";
        using var terminal = _tool.StartProgram("script", "--quiet", "--return", "--command", line, "/dev/null");
        await terminal.ExpectAsync("waiting");

        terminal.Type("\x03");

        await terminal.ExpectAsync("got SIGINT");
        Assert.Equal(42, (await terminal.FinishAsync()).ExitCode);
    }

    [Theory]
    [InlineData("", "Name either an application")]
    [InlineData("--kill a --status a", "Name either an application")]
    [InlineData("missing.dll", "does not exist")]
    [InlineData("job.jar", "an application for Spark")]
    [InlineData("kindling.txt", "neither a .dll")]
    [InlineData("library.dll", "is no program")]
    [InlineData("--references missing.dll library.dll", "missing.dll does not exist")]
    [InlineData("--driver-memory 2 library.dll", "Give its unit")]
    [InlineData("--deploy-mode far library.dll", "client or cluster")]
    [InlineData("--deploy-mode cluster library.dll", "only in a standalone cluster")]
    [InlineData("--supervise library.dll", "Add --deploy-mode cluster")]
    [InlineData("--class Main library.dll", "only to Spark on the JVM")]
    public async Task A_mistake_is_a_usage_error(string line, string advice)
    {
        File.WriteAllText(_tool.Folder["kindling.txt"], "");
        File.WriteAllText(_tool.Folder["library.dll"], "");

        var outcome = await _tool.RunAsync(["submit", .. line.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Matches($"^kindling submit: .*{advice}.*\nSee .*\n$", outcome.Error);
    }
}
