using System.Diagnostics;

namespace Kindling.Benchmarks;

/// <summary>Runs another .NET program.</summary>
internal static class Child
{
    /// <exception cref="InvalidDataException">The program failed.</exception>
    public static (string Output, TimeSpan Elapsed) Run(string assembly, params string[] arguments)
    {
        var launcher = Path.ChangeExtension(assembly, OperatingSystem.IsWindows() ? ".exe" : null);
        var start = Stopwatch.GetTimestamp();
        using var process = Process.Start(new ProcessStartInfo(launcher, arguments) { RedirectStandardOutput = true })!;
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? (output.Trim(), Stopwatch.GetElapsedTime(start))
            : throw new InvalidDataException($"{Path.GetFileName(launcher)} ended with the code {process.ExitCode}.");
    }
}
