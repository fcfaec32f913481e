using System.Diagnostics;

namespace Kindling.Cluster.Tests;

[Trait("Category", "Slow")]
public sealed class DriverProcessTests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly TempFolder _folder = new();

    public DriverProcessTests() => Assert.SkipWhen(OperatingSystem.IsWindows(), "needs POSIX signals");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void When_the_driver_dies_mid_write_its_executors_end_and_leave_no_file_and_no_output_appears()
    {
        var (driver, executors) = ChildDriver.Start(_folder["out"], _folder["scratch"], "30s");
        Assert.NotEmpty(Directory.GetFiles(_folder["scratch"], "spill-*", SearchOption.AllDirectories));
        driver.Kill();

        // They are not this process's children, so their ends can only be looked for.
        Assert.True(SpinWait.SpinUntil(() => executors.All(HasEnded), Patience));
        Assert.Empty(Directory.GetFileSystemEntries(_folder["scratch"]));
        Assert.False(Path.Exists(_folder["out"]));
    }

    /// <summary>The pause is four times what an executor is allowed, or the seconds in KINDLING_TEST_PAUSE.</summary>
    [Fact]
    public async Task A_driver_that_was_paused_goes_on_with_the_same_executors()
    {
        var seconds = int.Parse(Environment.GetEnvironmentVariable("KINDLING_TEST_PAUSE") ?? "16", provider: null);
        var cancellation = TestContext.Current.CancellationToken;
        var (driver, executors) = ChildDriver.Start(_folder["out"], _folder["scratch"], "10s");
        await driver.StandardInput.WriteLineAsync("go");
        TestCluster.Freeze(driver.Id);
        await Task.Delay(TimeSpan.FromSeconds(seconds), cancellation);
        Assert.DoesNotContain(executors, HasEnded);
        TestCluster.Thaw(driver.Id);

        Assert.Equal(
            "lost 0",
            await driver.StandardOutput.ReadLineAsync(cancellation).AsTask().WaitAsync(Patience, cancellation));
        await driver.WaitForExitAsync(cancellation);
        var lines = Directory.GetFiles(_folder["out"], "part-*").Order().SelectMany(File.ReadLines);
        Assert.Equal(Enumerable.Range(0, ChildDriver.Records).Reverse(), lines.Select(int.Parse));
        Assert.All(executors, executor => Assert.True(HasEnded(executor)));
    }

    // An orphan that nobody has collected yet keeps its id, but no memory.
    private static bool HasEnded(Process process)
    {
        try
        {
            process.Refresh();
            return process.HasExited || process.VirtualMemorySize64 == 0;
        }
        catch (InvalidOperationException)
        {
            return true;
        }
    }
}
