using Kindling.IO;

namespace Kindling.Tests.IO;

/// <summary>The contract behind a URI scheme, as a store's package provides it.</summary>
public sealed class SchemeFileSystemTests : FileSystemContract
{
    private readonly TempFolder _folder = new();

    public SchemeFileSystemTests() => Directory.CreateDirectory(_folder["root"]);

    protected override string Root => "mount://store/root";

    public override void Dispose()
    {
        _folder.Dispose();
        base.Dispose();
    }

    protected override string? Setting(string key) => key switch
    {
        "kindling.fs.mount.impl" => typeof(MountedFileSystem).AssemblyQualifiedName,
        MountedFileSystem.FolderKey => _folder.Path,
        _ => null,
    };
}

/// <summary>Serves a local folder under a scheme.</summary>
internal sealed class MountedFileSystem(string root, Func<string, string?> settings) : FileSystem
{
    public const string FolderKey = "spark.hadoop.fs.mount.folder";

    private readonly LocalFileSystem _local = new();

    public override FileEntry? Find(string path) =>
        _local.Find(Local(path)) is { } entry ? entry with { Path = path } : null;

    public override IEnumerable<FileEntry> List(string folder) =>
        _local.List(Local(folder)).Select(entry => entry with { Path = Paths.Join(folder, entry.Name) });

    public override Stream OpenRead(string path) => _local.OpenRead(Local(path));

    public override Stream Create(string path) => _local.Create(Local(path));

    public override void CreateFolder(string path) => _local.CreateFolder(Local(path));

    public override void Move(string source, string target) => _local.Move(Local(source), Local(target));

    public override void Delete(string path) => _local.Delete(Local(path));

    public override IReadOnlyList<string> GetHosts(FileEntry file, long start, long length) => [$"host-{start}"];

    public override void Dispose()
    {
        _local.Dispose();
        base.Dispose();
    }

    private string Local(string path) => Path.Join(settings(FolderKey), path[root.Length..]);
}
