using Kindling.Cli.Applications;
using Kindling.Cli.Commands;

namespace Kindling.Cli.Tests.Applications;

public sealed class ApplicationOptionsTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly StringWriter _error = new() { NewLine = "\n" };
    private SparkConf _conf = new();

    public void Dispose()
    {
        _folder.Dispose();
        _error.Dispose();
    }

    [Theory]
    [InlineData("--master local[3]", "spark.master", "local[3]")]
    [InlineData("--name a --name b", "spark.app.name", "b")]
    [InlineData("-c x=a=b,c", "x", "a=b,c")]
    [InlineData("--conf=x=1", "x", "1")]
    [InlineData("--files a,b --files c", "spark.files", "a,b,c")]
    [InlineData("--archives a.zip#b", "spark.archives", "a.zip#b")]
    [InlineData("--packages A:1,B", "spark.jars.packages", "A:1,B")]
    [InlineData("--repositories feed", "spark.jars.repositories", "feed")]
    [InlineData("--jars a.dll --references b.dll", "spark.jars", "a.dll,b.dll")]
    [InlineData("--driver-memory 1g", "spark.driver.memory", "1g")]
    [InlineData("--executor-memory 2g", "spark.executor.memory", "2g")]
    [InlineData("--executor-cores 3", "spark.executor.cores", "3")]
    [InlineData("--num-executors 4", "spark.executor.instances", "4")]
    [InlineData("--total-executor-cores 5", "spark.cores.max", "5")]
    public async Task A_flag_becomes_its_setting(string flags, string key, string value)
    {
        Assert.Equal(0, await RunAsync(flags));
        Assert.Equal([(key, value)], _conf.GetAll());
    }

    [Fact]
    public async Task A_flag_overrides_conf_which_overrides_the_file()
    {
        await RunAsync(
            "--name flag -c spark.app.name=conf -c a=conf", "spark.app.name file\na file\nb file");

        Assert.Equal([("a", "conf"), ("b", "file"), ("spark.app.name", "flag")], _conf.GetAll());
    }

    [Fact]
    public async Task The_file_is_in_the_format_of_Java_properties()
    {
        await RunAsync(
            "", "\uFEFF# no \\\n ! no\n\na\t x y  \r\nb=spark://h:1\nc : 1,\\\n   2\nd\ne\\ f C:\\\\d\\u00e9ü\ng \\");

        Assert.Equal(
            [("a", "x y"), ("b", "spark://h:1"), ("c", "1,2"), ("d", ""), ("e f", @"C:\déü"), ("g", "")],
            _conf.GetAll());
    }

    [Theory]
    [InlineData("--class Main", "", "--class means something only to Spark on the JVM. A .NET program")]
    [InlineData("--driver-java-options -Xmx1g", "", "Use --driver-memory")]
    [InlineData("--executor-memory lots", "", "--executor-memory must be a size above 0")]
    [InlineData("--num-executors 0", "", "--num-executors must be a whole number, 1 or more")]
    [InlineData("--conf novalue", "", "--conf takes key=value")]
    [InlineData("--conf spark.task.maxFailures=x", "", "spark.task.maxFailures must be")]
    [InlineData("--master", "", "--master")]
    [InlineData("", "a\0 \01\0", "Line 1 is not UTF-8")]
    [InlineData("", @"a \users", @"Line 1 has a \u without four hex digits")]
    [InlineData("", "\n= 1", "Line 2 has no key")]
    [InlineData("", null, "does not exist")]
    public async Task A_mistake_is_a_usage_error_of_two_lines(string flags, string? file, string message)
    {
        Assert.Equal(2, await RunAsync(flags, file));
        Assert.Contains(message, $"{_error}");
        Assert.Equal(2, $"{_error}".Count(letter => letter == '\n'));
    }

    [Theory]
    [InlineData(@"a C:\temp\new", "C:\temp\new", "Line 1 of .* has a path with single backslashes")]
    [InlineData("a=D:\\\nb 1", "D:b 1", "Line 1 of .* has a path with single backslashes")]
    [InlineData(@"a data\logs", "datalogs", @"Line 1 of .* has \\l, whose backslash is dropped")]
    [InlineData("a 1,\\\n2,\\ \n3", "1,2,", "Line 2 of .* has blanks after its last backslash")]
    [InlineData(@"a C:\\logs\tb\:", "C:\\logs\tb:", "^$")]
    public void A_doubtful_backslash_is_read_as_in_Java_with_a_warning(string file, string value, string warning)
    {
        File.WriteAllText(_folder["saved"], file);

        Assert.Equal(("a", value), PropertiesFile.Read(_folder["saved"], _error)[0]);
        Assert.Matches(warning, $"{_error}");
    }

    [Fact]
    public void A_file_is_read_as_its_mark_says_and_a_code_page_is_refused_outside_comments()
    {
        List<(string, string)> Read(params byte[] bytes)
        {
            File.WriteAllBytes(_folder["saved"], bytes);
            return PropertiesFile.Read(_folder["saved"], _error);
        }

        Assert.Equal([("a", "é")], Read(System.Text.Encoding.Unicode.GetBytes("\uFEFFa é\u00A0\r\n")));
        Assert.Equal([("a", "1"), ("b", "2")], Read([.. "#"u8, 0xE9, .. "\na 1\n\uFEFFb 2"u8]));
        Assert.Contains(
            "Line 2 is not UTF-8", Assert.Throws<UsageException>(() => Read([.. "\uFEFF\na "u8, 0xE9])).Message);
    }

    [Fact]
    public async Task Verbose_prints_the_settings_without_secrets()
    {
        await RunAsync("-v --name shown -c my.secret=hunter2");

        Assert.Contains("spark.app.name=shown", $"{_error}");
        Assert.DoesNotContain("hunter2", $"{_error}");
    }

    private Task<int> RunAsync(string flags, string? file = "")
    {
        if (file is not null)
            File.WriteAllText(_folder["defaults"], file);
        var command = new ToolCommand("run", "", "");
        var options = new ApplicationOptions(command);
        command.SetAction(parsed => _conf = options.Read(parsed));
        var args = flags.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return new KindlingCommand(command)
            .RunAsync(["run", "--properties-file", _folder["defaults"], .. args], TextWriter.Null, _error);
    }
}
