namespace Kindling.Benchmarks;

/// <summary>Counting the lines of one large file.</summary>
internal static class LinesSuite
{
    private const int Copies = 16;

    public static void Run(Options options, Corpus corpus)
    {
        var path = Path.Combine(Path.GetDirectoryName(corpus.Copies(1)[0])!, "..", "large.txt");
        var text = File.ReadAllBytes(corpus.Copies(1)[0]);
        using (var large = File.Create(path))
        {
            for (var copy = 0; copy < Copies; copy++)
                large.Write(text);
        }

        var lines = (Copies * (long)text.AsSpan().Count((byte)'\n')) + (text[^1] == '\n' ? 0 : 1);
        using var sc = Options.Start();
        var times = Race.Run(
            options.Rounds,
            new("TextFile", lines, () => sc.TextFile(path).Count()),
            new("File.ReadLines", lines, () => File.ReadLines(path).LongCount()));
        var speed = times[1].Milliseconds / times[0].Milliseconds;
        Report.Table("Counting lines", "Kindling ms", "File.ReadLines ms", "Ratio", "Target");
        Report.Row(
            $"one file of {Copies * text.LongLength / 1e6:N0} MB",
            $"{times[0].Milliseconds:N0}",
            $"{times[1].Milliseconds:N0}",
            $"{speed:0.0}",
            Report.AtLeast(2, speed));
    }
}
