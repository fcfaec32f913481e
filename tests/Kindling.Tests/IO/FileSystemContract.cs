using System.Text;
using Kindling.IO;

namespace Kindling.Tests.IO;

/// <summary>What every file system does, with the listing and the commit protocol that stand on it.</summary>
public abstract class FileSystemContract : IDisposable
{
    private readonly FileSystemSchemes _schemes;

    protected FileSystemContract() => _schemes = new(Setting);

    /// <summary>A qualified folder that exists and is empty.</summary>
    protected abstract string Root { get; }

    private FileSystem Files => _schemes.For(Root);

    [Fact]
    public void A_written_file_is_found_listed_and_read_from_any_offset()
    {
        var path = Write("a b,%20[1]불.txt", "0123456789");

        Assert.Equal(
            (path, false, 10), Files.Find(path) is { } file ? (file.Path, file.IsFolder, file.Length) : default);
        Assert.Equal([path], Files.List(Root).Select(entry => entry.Path));
        Assert.True(Files.Find(Root)!.IsFolder);
        using var stream = Files.OpenRead(path);
        Assert.Equal(10, stream.Length);
        foreach (var offset in new[] { 7, 0, 10, 9 })
        {
            stream.Position = offset;
            Assert.Equal(offset < 10 ? '0' + offset : -1, stream.ReadByte());
        }
    }

    [Fact]
    public void A_missing_path_is_null_to_find_and_an_error_to_read()
    {
        var file = Write("file", "");

        Assert.Null(Files.Find(At("missing")));
        Assert.Null(Files.Find(Paths.Join(file, "below")));
        Assert.Throws<FileNotFoundException>(() => Files.OpenRead(At("no/such")));
        Assert.ThrowsAny<IOException>(() => Files.List(At("missing")).ToList());
        Files.Delete(At("no/such"));
    }

    [Fact]
    public void Nothing_is_created_or_moved_over_a_taken_path()
    {
        var (a, b) = (Write("a/1", "a"), Write("b/1", "b"));

        Assert.ThrowsAny<IOException>(() => Files.Create(a).Dispose());
        Assert.ThrowsAny<IOException>(() => Files.Move(a, b));
        Assert.ThrowsAny<IOException>(() => Files.Move(At("a"), At("b")));
        Assert.ThrowsAny<IOException>(() => Files.Move(At("missing"), At("c")));
        Assert.Equal(["a/1=a", "b/1=b"], Everything());
    }

    [Fact]
    public void Folders_are_moved_and_deleted_with_all_in_them()
    {
        Write("a/b/_c", "c");
        Files.Move(At("a"), At("z"));
        Assert.Equal(["z/b/_c=c"], Everything());

        Files.Delete(At("z"));
        Assert.Empty(Files.List(Root));
    }

    [Theory]
    [InlineData("logs", "logs/a.txt logs/b.txt logs/c.csv")]
    [InlineData("logs/", "logs/a.txt logs/b.txt logs/c.csv")]
    [InlineData("logs/*.txt", "logs/a.txt logs/b.txt")]
    [InlineData("l?gs/[b-z].*", "logs/b.txt logs/c.csv")]
    [InlineData("logs/[^a]*", "logs/b.txt logs/c.csv")]
    [InlineData("lo*", "logs/a.txt logs/b.txt logs/c.csv")]
    [InlineData("{logs/{c,a}.*,x,logs/a.txt}", "logs/a.txt logs/c.csv x")]
    [InlineData("logs/_SUCCESS", "logs/_SUCCESS")]
    [InlineData("logs/_S*", "logs/_SUCCESS")]
    [InlineData("x,ROOT/logs/{b,a}.txt, ROOT/x,", "x logs/a.txt logs/b.txt x")]
    [InlineData("a,b", "a,b/[1].txt a,b/{c}")]
    [InlineData("a,b/[1].txt", "a,b/[1].txt")]
    [InlineData("a,b/*.txt,ROOT/x", "a,b/[1].txt x")]
    [InlineData("[2024]/*", "[2024]/100%")]
    [InlineData("empty", "")]
    public void Files_folders_globs_and_lists_give_their_visible_files_in_order(string path, string expected)
    {
        foreach (var name in new[] { "c.csv", "b.txt", "a.txt", "_SUCCESS", ".a.txt.crc", "_temporary/0" })
            Write($"logs/{name}", "");
        foreach (var name in new[] { "x", "a,b/[1].txt", "a,b/{c}", "[2024]/100%", "empty/_SUCCESS" })
            Write(name, "");

        Assert.Equal(expected, List($"{Root}/{path.Replace("ROOT", Root)}"));
    }

    [Theory]
    [InlineData("missing", "missing does not exist")]
    [InlineData("*.csv", "*.csv matches no files")]
    [InlineData("[", "[ matches no files")]
    [InlineData("x,ROOT/gone", "gone does not exist")]
    public void A_path_that_matches_nothing_is_named(string path, string message)
    {
        Write("x", "");
        var error = Assert.Throws<FileNotFoundException>(() => List($"{Root}/{path.Replace("ROOT", Root)}"));
        Assert.Contains(message, error.Message);
    }

    [Fact]
    public void A_folder_in_a_folder_is_read_on_request_and_never_passed_over()
    {
        Write("a", "");
        Write("sub/deep/b", "");
        Write("_key=1/c", "");

        Assert.Contains("recursive", Assert.Throws<IOException>(() => List(Root)).Message);
        Assert.Equal("_key=1/c a sub/deep/b", List(Root, recursive: true));
    }

    [Fact]
    public void Of_two_attempts_only_the_chosen_one_is_published_and_nothing_shows_before()
    {
        var committer = Committer("new/out", "job");
        committer.SetupJob();
        Attempt(committer, "part-00000", 1, "slow");
        var receipts = new[] { Attempt(committer, "part-00000", 2, "fast"), Attempt(committer, "part-00001", 3, "") };
        Assert.Throws<TimeoutException>(
            () => committer.WriteAttempt("part-00001", 4, _ => throw new TimeoutException()));
        Assert.Null(Files.Find(At("new/out/_SUCCESS")));
        Assert.Equal("", List(Root, recursive: true));

        committer.CommitJob(receipts);
        Assert.Equal(["new/out/_SUCCESS=", "new/out/part-00000=fast", "new/out/part-00001="], Everything());
    }

    [Fact]
    public void An_existing_output_is_refused_and_untouched()
    {
        Write("out/mine", "data");
        Assert.Contains("already exists", Assert.Throws<IOException>(Committer("out", "job").SetupJob).Message);
        Assert.Equal(["out/mine=data"], Everything());
    }

    [Fact]
    public void Overwriting_keeps_the_old_data_until_the_new_is_complete()
    {
        Write("out/part-00007", "old");
        var (failing, passing) = (Committer("out", "1", overwrite: true), Committer("out", "2", overwrite: true));
        failing.SetupJob();
        var receipt = Attempt(failing, "part-00000", 1, "half");
        failing.AbortJob();
        Assert.ThrowsAny<IOException>(() => failing.CommitJob([receipt]));
        failing.AbortJob();
        Assert.Equal(["out/part-00007=old"], Everything());

        passing.SetupJob();
        receipt = Attempt(passing, "part-00000", 2, "new");
        Assert.Equal("out/part-00007", List(At("out")));
        passing.CommitJob([receipt]);
        Assert.Equal(["out/_SUCCESS=", "out/part-00000=new"], Everything());
    }

    [Fact]
    public void Of_two_jobs_with_one_output_the_later_fails()
    {
        var (first, second) = (Committer("out", "1"), Committer("out", "2"));
        first.SetupJob();
        second.SetupJob();
        var late = Attempt(second, "part-00000", 1, "second");
        first.CommitJob([Attempt(first, "part-00000", 1, "first")]);

        Assert.Throws<IOException>(() => second.CommitJob([late]));
        second.AbortJob();
        Assert.Equal(["out/_SUCCESS=", "out/part-00000=first"], Everything());
    }

    public virtual void Dispose()
    {
        _schemes.Dispose();
        GC.SuppressFinalize(this);
    }

    protected virtual string? Setting(string key) => null;

    protected string At(string relative) => relative.Split('/').Aggregate(Root, Paths.Join);

    protected string Write(string relative, string content)
    {
        Files.CreateFolder(Paths.Parent(At(relative))!);
        using var file = Files.Create(At(relative));
        file.Write(Encoding.UTF8.GetBytes(content));
        return At(relative);
    }

    protected string List(string path, bool recursive = false) =>
        string.Join(' ', new FileLister(_schemes, _ => recursive).List(path).Select(file => Relative(file.Entry)));

    private protected OutputCommitter Committer(string folder, string job, bool overwrite = false) =>
        Files.CreateCommitter(new OutputFolder(At(folder), job, overwrite));

    private static string Attempt(OutputCommitter committer, string name, long attempt, string content) =>
        committer.WriteAttempt(name, attempt, file => file.Write(Encoding.UTF8.GetBytes(content)));

    private string Relative(FileEntry entry) => entry.Path[(Root.Length + 1)..].Replace('\\', '/');

    private string[] Everything(string? folder = null) =>
    [
        .. Files.List(folder ?? Root)
            .SelectMany(entry => entry.IsFolder ? Everything(entry.Path) : [$"{Relative(entry)}={Read(entry.Path)}"])
            .Order(StringComparer.Ordinal),
    ];

    private string Read(string path)
    {
        using var reader = new StreamReader(Files.OpenRead(path));
        return reader.ReadToEnd();
    }
}
