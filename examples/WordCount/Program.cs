using Kindling;

if (args is ["-h" or "--help"] or [""] or { Length: > 1 })
{
    Console.Error.WriteLine("Usage: WordCount [PATH]");
    Console.Error.WriteLine(
        "Prints the most frequent words of a file, a folder, or a glob in quotes such as \"books/*.txt.gz\".");
    return args is ["-h" or "--help"] ? 0 : 2;
}

var path = args is [var given] ? given : Path.Combine(AppContext.BaseDirectory, "README.md");
Console.OutputEncoding = new System.Text.UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
using var sc = new SparkContext();
try
{
    // The most frequent first, and words of equal count in ordinal order.
    var top = sc.TextFile(path)
        .FlatMap(line => line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
        .Map(word => (word, 1L))
        .ReduceByKey((a, b) => a + b)
        .Map(pair => (Rank: -pair.Value, Word: pair.Key))
        .TakeOrdered(20);

    foreach (var (rank, word) in top)
        Console.WriteLine($"{-rank,10} {word}");
    return 0;
}
catch (Exception error) when (error is SparkException or IOException or UnauthorizedAccessException or ArgumentException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
