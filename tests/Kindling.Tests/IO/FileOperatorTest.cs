namespace Kindling.Tests.IO;

/// <summary>A context and a folder for one test.</summary>
public abstract class FileOperatorTest : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly CapturedLog _log = new();

    protected FileOperatorTest(string master = "local[2]") => Sc = new(new SparkConf().SetMaster(master), _log);

    protected SparkContext Sc { get; }

    protected string Folder => _folder.Path;

    protected IReadOnlyCollection<string> Warnings => _log.Warnings;

    public void Dispose()
    {
        Sc.Dispose();
        _folder.Dispose();
        _log.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static SparkException Failure(Action action) => Assert.Throws<SparkException>(action);

    protected string At(string name) => Path.GetFullPath(_folder[name]);

    protected string Write(string name, ReadOnlySpan<byte> content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(At(name))!);
        File.WriteAllBytes(At(name), content);
        return At(name);
    }

    protected string[] Names(string folder = "") =>
        [.. new DirectoryInfo(At(folder)).GetFileSystemInfos().Select(item => item.Name).Order(StringComparer.Ordinal)];
}
