using System.IO.Compression;
using Kindling.Cli.Commands;
using Kindling.Cluster.Standalone;

namespace Kindling.Cli.Tests.Standalone;

public sealed class GuardTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("spark://head", "kindling://head:7077")]
    [InlineData("kindling://a:1, b:2,[::1]:3", "kindling://a:1,b:2,[::1]:3")]
    public void A_url_lists_masters(string url, string full) => Assert.Equal(full, $"{MasterUrl.Parse(url)}");

    [Theory]
    [InlineData("master --port 70000", "at most 65535")]
    [InlineData("master --host 0.0.0.0", "an address at which others reach")]
    [InlineData("master --host ", "--host is empty")]
    [InlineData("worker kindling://127.0.0.1:1 --host ", "--host is empty")]
    [InlineData("credentials ", "Name the file")]
    [InlineData("master --worker-timeout 0", "from 1s to 1h")]
    [InlineData("master --redis 127.0.0.1:1,password=x", "KINDLING_REDIS_PASSWORD")]
    [InlineData("master --redis nonsense=1", "takes host:port")]
    [InlineData("worker local[2]", "Write kindling://host:port")]
    [InlineData("worker kindling://", "Write kindling://host:port")]
    [InlineData("worker kindling://127.0.0.1:1,", "Write kindling://host:port")]
    [InlineData("worker kindling://127.0.0.1:port", "Write kindling://host:port")]
    [InlineData("worker kindling://127.0.0.1:1/path", "Write kindling://host:port")]
    [InlineData("worker kindling://127.0.0.1:1 --cores 0", "--cores must be a whole number")]
    [InlineData("worker kindling://127.0.0.1:1 --memory lots", "--memory must be a size")]
    public async Task A_wrong_flag_is_a_usage_error(string line, string advice)
    {
        using var error = new StringWriter();

        var code = await KindlingCommand.Create().RunAsync(line.Split(' '), TextWriter.Null, error);

        Assert.Equal(2, code);
        Assert.Contains(advice, $"{error}");
    }

    [Fact]
    public void An_address_that_is_not_loopback_needs_credentials_that_were_given()
    {
        string[] hosts = ["127.0.0.1", "192.0.2.1"];
        CredentialsFile.Create(_folder["cluster.pem"]);

        Assert.Contains(
            "kindling credentials FILE", Assert.Throws<IOException>(() => CredentialsFile.For("", hosts)).Message);
        Assert.Equal(_folder["cluster.pem"], CredentialsFile.For(_folder["cluster.pem"], hosts).Location);
    }

    [Theory]
    [InlineData("--work-dir")]
    [InlineData("--local-dirs")]
    public async Task A_worker_does_not_start_with_a_file_for_a_folder(string flag)
    {
        using var error = new StringWriter();
        CredentialsFile.Create(_folder["file"]);
        string[] rest = flag == "--work-dir" ? [] : ["--work-dir", _folder["work"]];

        var code = await KindlingCommand.Create().RunAsync(
            ["worker", "kindling://127.0.0.1:1", "--credentials", _folder["file"], flag, _folder["file"], .. rest],
            TextWriter.Null,
            error);

        Assert.Equal(2, code);
        Assert.Contains($"{flag} needs a folder", $"{error}");
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void Credentials_are_read_as_Windows_saves_them(string encoding)
    {
        var path = _folder["cluster.pem"];
        CredentialsFile.Create(path);
        var certificate = CredentialsFile.For(path, []).Credentials.Certificate;

        File.WriteAllText(
            path, File.ReadAllText(path).ReplaceLineEndings(" \r\n"), System.Text.Encoding.GetEncoding(encoding));

        Assert.True(CredentialsFile.For(path, []).Credentials.IsOurs(certificate));
    }

    [Fact]
    public async Task Those_who_start_at_once_agree_on_the_credentials_of_the_user()
    {
        var files = await Task.WhenAll(
            Enumerable.Range(0, 4).Select(_ => Task.Run(() => CredentialsFile.OfUser(_folder["home"]))));

        Assert.Single(files.DistinctBy(file => file.Credentials.Text));
        if (!OperatingSystem.IsWindows())
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(files[0].Location));
    }

    [Fact]
    public void Credentials_are_not_overwritten_nor_taken_from_a_file_that_is_open_to_all_or_damaged()
    {
        var path = _folder["cluster.pem"];
        string Refusal(string given) => Assert.ThrowsAny<IOException>(() => CredentialsFile.For(given, [])).Message;

        Assert.Contains("does not exist", Refusal(path));
        CredentialsFile.Create(path);
        Assert.Contains("exists", Assert.Throws<IOException>(() => CredentialsFile.Create(path)).Message);
        Assert.DoesNotContain("PRIVATE", Refusal(File.ReadAllText(path)));
        File.WriteAllText(path, File.ReadAllText(path)[..^100]);
        Assert.Contains("is no credentials file", Refusal(path));
        if (OperatingSystem.IsWindows())
            return;
        File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.OtherRead);
        Assert.Contains("chmod 600", Refusal(path));
    }

    [Theory]
    [InlineData("..")]
    [InlineData("../outside")]
    [InlineData("/outside")]
    [InlineData(@"a\..\..")]
    [InlineData("")]
    public async Task An_id_cannot_name_a_file_outside_the_work_folder(string id)
    {
        using var work = new WorkFolder(_folder["work"]);

        Assert.Throws<InvalidDataException>(() => work.CreateLog([id, "0.log"]));
        await Assert.ThrowsAsync<InvalidDataException>(() => work.ReadLogAsync(["app", id], 0));
    }

    [Theory]
    [InlineData("../outside", "App.dll")]
    [InlineData("app/App.dll", "../../App.dll")]
    public void A_name_in_a_bundle_cannot_leave_the_folder_of_its_driver(string entry, string assembly)
    {
        File.WriteAllText(_folder["file"], "");
        Bundle.Pack(_folder["bundle"], new(assembly, [], []), [(_folder["file"], entry)]);

        var error = Record.Exception(() => Bundle.Unpack(_folder["bundle"], _folder["driver"]));

        Assert.Contains("outside", error?.Message);
        Assert.False(File.Exists(_folder["outside"]));
    }

    [Fact]
    public void A_bundle_of_the_first_format_is_read_and_one_of_another_is_refused()
    {
        foreach (var format in new[] { 1, 2 })
        {
            using var archive = ZipFile.Open(_folder[$"{format}.zip"], ZipArchiveMode.Create);
            using var entry = archive.CreateEntry($"driver-{format}.json").Open();
            entry.Write("""{"Assembly":"App.dll","Arguments":["x"],"Settings":{"a":"b"},"Later":1}"""u8);
        }

        var command = Bundle.Unpack(_folder["1.zip"], _folder["driver"]);

        Assert.Equal(
            (Path.Join(_folder["driver"], "app", "App.dll"), "x", "b"),
            (command.Assembly, command.Arguments[0], command.Settings["a"]));
        Assert.Throws<InvalidDataException>(() => Bundle.Unpack(_folder["2.zip"], _folder["other"]));
    }
}
