using System.Diagnostics;

namespace Kindling.Benchmarks;

/// <summary>One way to get a checksum.</summary>
internal sealed record Contender(string Name, long Checksum, Func<long> Run);

/// <summary>
/// The medians of a contender's runs, and the time of its first, which compiles code and touches new memory.
/// </summary>
internal sealed record Measurement(double Milliseconds, double AllocatedMegabytes, double FirstMilliseconds);

/// <summary>Times contenders in turn, so that a slow spell of the machine falls on all of them.</summary>
internal static class Race
{
    /// <exception cref="InvalidDataException">A run gave a wrong checksum.</exception>
    public static Measurement[] Run(int rounds, params Contender[] contenders)
    {
        var runs = Enumerable.Range(0, rounds).Select(_ => Array.ConvertAll(contenders, Measure)).ToArray();
        return
        [
            .. contenders.Select((_, i) => new Measurement(
                Median(runs.Select(round => round[i].Milliseconds)),
                Median(runs.Select(round => round[i].AllocatedMegabytes)),
                runs[0][i].Milliseconds)),
        ];
    }

    public static double Median(IEnumerable<double> values)
    {
        var sorted = values.Order().ToArray();
        return sorted[sorted.Length / 2];
    }

    private static Measurement Measure(Contender contender)
    {
        // Nobody pays for the garbage of the run before.
        GC.Collect();
        GC.WaitForPendingFinalizers();
        GC.Collect();
        var allocated = GC.GetTotalAllocatedBytes();
        var start = Stopwatch.GetTimestamp();
        var checksum = contender.Run();
        var elapsed = Stopwatch.GetElapsedTime(start);
        if (checksum != contender.Checksum)
            throw new InvalidDataException($"{contender.Name} gave the checksum {checksum}, not {contender.Checksum}.");
        return new(
            elapsed.TotalMilliseconds, (GC.GetTotalAllocatedBytes() - allocated) / 1e6, elapsed.TotalMilliseconds);
    }
}
