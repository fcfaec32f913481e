namespace Kindling.IO;

/// <summary>A file or folder. The path is qualified; a split is at most about one block long.</summary>
internal sealed record FileEntry(string Path, bool IsFolder, long Length, long BlockSize)
{
    public string Name => Paths.Name(Path);
}
