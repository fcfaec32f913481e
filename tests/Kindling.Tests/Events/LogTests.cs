using Microsoft.Extensions.Logging;

namespace Kindling.Tests.Events;

[Collection(nameof(LogTests))]
[CollectionDefinition(nameof(LogTests), DisableParallelization = true)]
public class LogTests
{
    [Fact]
    public void By_default_only_warnings_go_to_stderr_until_the_level_is_set()
    {
        var original = Console.Error;
        using var written = new StringWriter();
        Console.SetError(written);
        try
        {
            using var sc = new SparkContext(new SparkConf().Set("spark.executor.memroy", "1g"));
            sc.Range(0, 1).Count();
            sc.SetLogLevel("info");
            sc.Range(0, 1).Count();
            sc.SetLogLevel("OFF");
            sc.Range(0, 1).Count();
        }
        finally
        {
            Console.SetError(original);
        }

        Assert.Collection(
            written.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries),
            line => Assert.Matches("^kindling warning: .*'spark.executor.memroy'.*'spark.executor.memory'", line),
            line => Assert.StartsWith("kindling info: Job 1 (Count at LogTests.cs:", line));
    }

    [Fact]
    public void A_users_logger_gets_the_messages_that_the_level_lets_through()
    {
        var log = new CapturedLog();
        using var sc = TestContexts.Start(log: log);
        sc.Log.Warn("heard");
        sc.SetLogLevel("ERROR");
        sc.Log.Warn("dropped");

        Assert.Equal(["heard"], log.Warnings);
        Assert.Contains("one of ALL", Assert.Throws<ArgumentException>(() => sc.SetLogLevel("loud")).Message);
        Assert.Equal(LogLevel.Error, sc.Log.Level);
    }
}
