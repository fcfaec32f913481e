using Examples;
using Kindling;

// A path, if one is given, leads to lines such as "12:00:07 ERROR db timeout after 30 s".
using var sc = new SparkContext();
try
{
    var report = LogMining.Mine(args is [var path, ..] ? sc.TextFile(path) : sc.Parallelize(LogMining.SampleLog));
    Console.WriteLine($"Errors: {report.Errors}. Lines that could not be read: {report.BadLines}.");
    foreach (var (service, count) in report.ByService)
        Console.WriteLine($"{count,6} {service}");
    Console.WriteLine($"The first timeouts: {string.Join(", ", report.Timeouts)}");
    return 0;
}
catch (Exception error) when (error is SparkException or IOException or ArgumentException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
