using System.Diagnostics;

namespace Kindling.Tests.IO;

public sealed class SpecialFilesTests : FileOperatorTest
{
    [Fact]
    public void A_pipe_is_refused_without_waiting_for_a_writer_also_in_a_folder_or_behind_a_link()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no pipes among its files");
        Programs.Need("mkfifo");
        Directory.CreateDirectory(At("in"));
        using (var process = Process.Start("mkfifo", [At("in/pipe")]))
            process.WaitForExit();
        File.CreateSymbolicLink(At("link"), At("in/pipe"));

        Assert.All([At("in/pipe"), At("in"), At("link")], AssertRefusedByEveryReader);
    }

    [Theory]
    [InlineData("/proc/version")]
    [InlineData("/dev/zero")]
    public void A_file_with_content_but_no_length_is_refused(string path)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "needs Linux");
        AssertRefusedByEveryReader(path);
    }

    [Fact]
    public void What_is_really_empty_is_read_as_empty()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "links need a privilege on Windows");
        File.CreateSymbolicLink(At("link"), Write("empty", []));
        Assert.Equal(["", "", ""], Sc.WholeTextFiles($"{Folder},/dev/null").Values().Collect());
    }

    private void AssertRefusedByEveryReader(string path)
    {
        Rdd[] readers =
        [
            Sc.TextFile(path), Sc.WholeTextFiles(path), Sc.BinaryFiles(path), Sc.BinaryRecords(path, 1),
            Sc.SequenceFile<int, int>(path), Sc.ObjectFile<int>(path), Sc.PickleFile(path), Sc.CsvFile(path),
            Sc.JsonFile(path), Sc.AvroFile(path), Sc.ParquetFile(path),
        ];
        foreach (var rdd in readers)
            Assert.Contains("is a pipe, a device", Failure(() => _ = rdd.NumPartitions).Message);
    }
}
