using Kindling.Cli.Commands;
using Kindling.Configuration;

namespace Kindling.Cli.Applications;

// Inside the namespace, so that Option<T> is not Kindling's.
using System.CommandLine;

/// <summary>The flags of spark-submit that every command which starts a driver takes, as settings.</summary>
internal sealed class ApplicationOptions
{
    private static readonly (string Flag, string Advice)[] JvmFlags =
    [
        ("--class", "A .NET program has one entry point: name its .dll, project or .cs file."),
        ("--driver-java-options", "Use --driver-memory, or DOTNET_ environment variables for the runtime's settings."),
        ("--driver-class-path", "Use --references for assemblies."),
        ("--driver-library-path", "Use --references for native libraries."),
        ("--py-files", "Use --references for assemblies, or --files for scripts that Pipe runs."),
        ("--exclude-packages", "Name the version that you want in --packages; it overrides those of dependencies."),
        ("--queue", "There is no YARN here; limit an application with --total-executor-cores."),
        ("--proxy-user", "Set the environment variable SPARK_USER."),
        ("--principal", "Kerberos logins are not supported; give a store its credentials with --conf."),
        ("--keytab", "Kerberos logins are not supported; give a store its credentials with --conf."),
    ];

    private readonly Command _command;
    private readonly List<(Option<string[]> Option, string Key, SettingType Type, bool IsList)> _flags = [];
    private readonly Option<string[]> _conf = Repeatable("--conf", "key=value", "Any setting; may be repeated.", "-c");
    private readonly Option<bool> _verbose = new("--verbose", "-v") { Description = "Print the settings first." };
    private readonly Option<string> _propertiesFile = new("--properties-file")
    {
        HelpName = "file",
        Description = "Settings that flags override, in place of KINDLING_HOME/kindling-defaults.conf.",
    };

    /// <summary>Adds the flags to a command.</summary>
    public ApplicationOptions(Command command)
    {
        _command = command;
        Add("--master", "url", Settings.Master.Key, SettingType.Text,
            "local[N], local-cluster[executors,cores,MiB], kindling://host:port or k8s://url. By default local[*].");
        Add("--credentials", "file", StandaloneSettings.Credentials.Key, SettingType.Text,
            "Those of a standalone cluster that is not on a loopback address.");
        Add("--name", "name", Settings.AppName.Key, SettingType.Text, "The name of the application.");
        command.Options.Add(_conf);
        command.Options.Add(_propertiesFile);
        AddList("--files", "paths", Settings.Files, "Files that tasks open with SparkFiles.Get.");
        AddList("--archives", "paths", Settings.Archives, "Archives to unpack for the tasks.");
        AddList("--packages", "id:version", ToolSettings.Packages, "NuGet packages, for the driver and executors.");
        AddList("--repositories", "urls", ToolSettings.Repositories, "More feeds or folders to find packages in.");
        AddList("--references", "paths", ToolSettings.References, "Managed or native libraries.", "--jars");
        Add("--driver-memory", "size", ToolSettings.DriverMemory.Key, SettingType.PositiveSize,
            "The limit of the driver's heap, such as 2g.");
        Add("--executor-memory", "size", Settings.ExecutorMemory.Key, SettingType.PositiveSize,
            "The memory of each executor, such as 4g.");
        Add("--executor-cores", "n", "spark.executor.cores", SettingType.PositiveCount,
            "The tasks that each executor runs at once.");
        Add("--num-executors", "n", "spark.executor.instances", SettingType.PositiveCount, "The number of executors.");
        Add("--total-executor-cores", "n", "spark.cores.max", SettingType.PositiveCount,
            "The cores of all executors together.");
        command.Options.Add(_verbose);
        foreach (var (flag, _) in JvmFlags)
            command.Options.Add(new Option<string[]>(flag) { Hidden = true, Arity = ArgumentArity.ZeroOrMore });
    }

    public bool IsVerbose(ParseResult parsed) => parsed.GetValue(_verbose);

    /// <summary>
    /// The checked settings: a flag overrides --conf, which overrides the file. With --verbose they are also printed.
    /// <paramref name="own"/> are those that the command has from elsewhere, and count as --conf that came last.
    /// </summary>
    /// <exception cref="UsageException">A flag, the file or a value is wrong.</exception>
    public SparkConf Read(ParseResult parsed, params IEnumerable<(string Key, string Value)> own)
    {
        foreach (var (flag, advice) in JvmFlags)
        {
            if (parsed.GetResult(flag) is not null)
                throw new UsageException($"{flag} means something only to Spark on the JVM. {advice}");
        }

        var conf = new SparkConf(loadDefaults: false);
        var file = parsed.GetValue(_propertiesFile);
        if (file is not null || File.Exists(KindlingHome.DefaultsFile))
            conf.SetAll(PropertiesFile.Read(file ??= KindlingHome.DefaultsFile, parsed.InvocationConfiguration.Error));
        conf.SetAll((parsed.GetValue(_conf) ?? []).Select(Pair)).SetAll(own);
        foreach (var (option, key, type, isList) in _flags)
        {
            if (parsed.GetValue(option) is [.., var last] values)
                conf.Set(key, isList ? string.Join(',', values) : Checked(option.Name, type, last));
        }

        Check(conf);
        if (IsVerbose(parsed))
            Print(conf, file, parsed.InvocationConfiguration.Error);
        return conf;
    }

    /// <summary>The flags that give settings, for a later run in any folder to read again.</summary>
    public IEnumerable<string> Repeat(ParseResult parsed)
    {
        var file = parsed.GetValue(_propertiesFile);
        return _flags.Select(flag => flag.Option).Append(_conf)
            .SelectMany(option => (parsed.GetValue(option) ?? []).Select(value => $"{option.Name}={value}"))
            .Concat(file is null ? [] : [$"{_propertiesFile.Name}={Path.GetFullPath(file)}"]);
    }

    private static Option<string[]> Repeatable(string flag, string value, string text, params string[] aliases) =>
        new(flag, aliases) { HelpName = value, Description = text, Arity = ArgumentArity.OneOrMore };

    public static (string Key, string Value) Pair(string text) =>
        text.Split('=', 2) is [var key, var value] && !string.IsNullOrWhiteSpace(key)
            ? (key.Trim(), value)
            : throw new UsageException($"--conf takes key=value, such as spark.ui.port=4050, but got '{text}'.");

    private static string Checked(string flag, SettingType type, string value)
    {
        var setting = new Setting(flag, type, null, "");
        try
        {
            setting.Parse(value);
            return value;
        }
        catch (ArgumentException error)
        {
            throw new UsageException($"{flag} must be {setting.Expected}, but is '{value}'.", error);
        }
    }

    private static void Check(SparkConf conf)
    {
        try
        {
            _ = new Config(conf);
        }
        catch (ArgumentException error)
        {
            throw new UsageException(error.Message, error);
        }
    }

    private static void Print(SparkConf conf, string? file, TextWriter output)
    {
        output.WriteLine(file is null ? "Settings, from flags:" : $"Settings, from flags and {file}:");
        foreach (var (key, value) in conf.GetAll())
            output.WriteLine($"  {key}={Secrets.Shown(key, value)}");
    }

    private void Add(string flag, string value, string key, SettingType type, string description)
    {
        _flags.Add((Repeatable(flag, value, description), key, type, IsList: false));
        _command.Options.Add(_flags[^1].Option);
    }

    private void AddList(string flag, string value, Setting setting, string description, params string[] aliases)
    {
        _flags.Add((Repeatable(flag, value + ",...", description, aliases), setting.Key, SettingType.Text, true));
        _command.Options.Add(_flags[^1].Option);
    }
}
