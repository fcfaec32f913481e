namespace Kindling.Tests.Examples;

public class WordCountProgramTests
{
    private static readonly string Program = Path.Combine(
        Repository.PathOf("examples/WordCount"),
        Path.GetRelativePath(Repository.PathOf("tests/Kindling.Tests"), AppContext.BaseDirectory),
        "WordCount.dll");

    [Fact]
    public async Task Words_are_runs_of_anything_but_white_space_with_their_case_kept()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["my notes.txt"], "\uFEFFthe The\tthe\r\n\r\n  불꽃,\u00A0the\u3000불꽃,\nb a");

        var run = await ProgramRun.Of(Program, folder["my notes.txt"]);

        Assert.Equal((0, ""), (run.ExitCode, run.Errors));
        Assert.Equal(["3 the", "2 불꽃,", "1 The", "1 a", "1 b"], run.Lines);
    }

    [Fact]
    public async Task With_no_path_it_counts_the_readme()
    {
        var words = File.ReadAllText(Repository.PathOf("README.md"))
            .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        var top = words.CountBy(word => word)
            .OrderByDescending(pair => pair.Value)
            .ThenBy(pair => pair.Key, StringComparer.Ordinal);
        Assert.Equal(top.Take(20).Select(pair => $"{pair.Value} {pair.Key}"), (await ProgramRun.Of(Program)).Lines);
    }

    [Fact]
    public async Task A_missing_path_is_named_in_one_line()
    {
        using var folder = new TempFolder();
        var run = await ProgramRun.Of(Program, folder["absent.txt"]);
        Assert.Equal((1, ""), (run.ExitCode, run.Output));
        Assert.Contains(
            folder["absent.txt"], Assert.Single(run.Errors.TrimEnd().Split('\n')), StringComparison.Ordinal);
    }
}
