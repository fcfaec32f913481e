using Kindling.IO;

namespace Kindling.Tests.IO;

public sealed class LocalFileSystemTests : FileSystemContract
{
    private readonly TempFolder _folder = new();

    protected override string Root => _folder.Path;

    [Fact]
    public void File_uris_work_escaped_or_not()
    {
        var path = Write("a b불", "");
        Assert.Equal("a b불", List(new Uri(path).AbsoluteUri));
        Assert.Equal("a b불", List("file:/" + path.Replace('\\', '/').TrimStart('/')));
    }

    [Theory]
    [InlineData(@"C:\data\a.txt")]
    [InlineData("C://data")]
    [InlineData("12:30.log")]
    [InlineData("logs/http://a")]
    public void A_drive_letter_or_a_colon_is_no_scheme(string path) => Assert.Null(Paths.Scheme(path));

    [Fact]
    public void Colons_stars_and_escapes_are_plain_characters_of_a_name()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no such names");
        Write("12:30", "");
        Write("a*", "");
        Write("ab", "");

        Assert.Equal("12:30", List(At("*:30")));
        Assert.Equal("a*", List(At("a*")));
        Assert.Equal("a*", List(At(@"?\*")));
    }

    [Fact]
    public void Links_are_followed_and_a_loop_of_them_is_an_error()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "links need a privilege on Windows");
        File.CreateSymbolicLink(At("link"), Write("data/target", new string('x', 1000)));
        Assert.Equal(1000, new LocalFileSystem().Find(At("link"))!.Length);

        Directory.CreateSymbolicLink(At("data/loop"), At("data"));
        Assert.Contains("link", Assert.Throws<IOException>(() => List(At("data"), recursive: true)).Message);
    }

    [Fact]
    public void Overwriting_through_a_link_replaces_what_it_leads_to()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "links need a privilege on Windows");
        Write("real/old", "");
        Directory.CreateSymbolicLink(At("out"), At("real"));
        Committer("out", "job", overwrite: true).SetupJob();
        Committer("out", "job", overwrite: true).CommitJob([]);

        Assert.Equal([At("real/_SUCCESS")], Directory.GetFiles(At("real")));
        Assert.Equal(At("real"), new DirectoryInfo(At("out")).LinkTarget);
    }

    [Fact]
    public void An_attempt_that_outlives_its_job_leaves_nothing()
    {
        var committer = Committer("out", "job");
        committer.SetupJob();
        committer.AbortJob();

        Assert.Throws<IOException>(() => committer.WriteAttempt("part-00000", 1, file => file.WriteByte(1)));
        Assert.Empty(Directory.GetFileSystemEntries(Root));
    }

    [Fact]
    public void The_current_folder_is_never_overwritten()
    {
        var output = new OutputFolder(Paths.Qualify(".."), "job", Overwrite: true);
        var error = Assert.Throws<IOException>(() => new LocalFileSystem().CreateCommitter(output));
        Assert.Contains("current folder", error.Message);
    }

    [Fact]
    public void A_scheme_without_a_file_system_is_named_but_its_password_is_not()
    {
        var error = Assert.Throws<NotSupportedException>(() => List("gopher://me:secret@host.invalid/a"));
        Assert.Contains("scheme 'gopher' of gopher://host.invalid/a", error.Message);
    }

    [Fact]
    public void A_pattern_cannot_take_exponential_time_or_memory()
    {
        Assert.False(Glob.Matches(string.Concat(Enumerable.Repeat("*a", 40)) + "b", new string('a', 200)));
        Assert.Throws<ArgumentException>(() => Glob.ExpandBraces(string.Concat(Enumerable.Repeat("{a,b}", 40))));
    }

    public override void Dispose()
    {
        _folder.Dispose();
        base.Dispose();
    }
}
