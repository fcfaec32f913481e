namespace Kindling.IO;

/// <summary>This machine's files. Symbolic links are followed.</summary>
internal sealed class LocalFileSystem : FileSystem
{
    // Hadoop's block size for local files, so that partition counts are Spark's.
    private const long BlockSize = 32 << 20;

    public override FileEntry? Find(string path) =>
        Directory.Exists(path) ? Describe(new DirectoryInfo(path))
        : File.Exists(path) ? Describe(new FileInfo(path))
        : null;

    public override IEnumerable<FileEntry> List(string folder)
    {
        var everything = new EnumerationOptions { AttributesToSkip = 0, IgnoreInaccessible = false };
        return new DirectoryInfo(folder).EnumerateFileSystemInfos("*", everything).Select(Describe);
    }

    public override Stream OpenRead(string path)
    {
        try
        {
            // The program that writes a log may still have it open.
            var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            if (file.CanSeek)
                return file;
            file.Dispose();
            throw SpecialFiles.Refusal(path);
        }
        catch (DirectoryNotFoundException e)
        {
            throw new FileNotFoundException($"Could not find file '{path}'.", path, e);
        }
    }

    public override void ConfirmEmpty(string path)
    {
        // A file that has a length by now was empty when it was listed.
        using var file = SpecialFiles.Open(path);
        if (!file.CanSeek || (file.ReadByte() >= 0 && file.Length == 0))
            throw SpecialFiles.Refusal(path);
    }

    public override Stream Create(string path) =>
        new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read | FileShare.Delete);

    public override void CreateFolder(string path) => Directory.CreateDirectory(path);

    // Directory.Move renames files too, and unlike File.Move never falls back to copying.
    public override void Move(string source, string target) => Directory.Move(source, target);

    public override void Delete(string path)
    {
        if (Directory.Exists(path))
            Directory.Delete(path, recursive: true);
        else if (File.Exists(path))
            File.Delete(path);
    }

    public override OutputCommitter CreateCommitter(OutputFolder output)
    {
        // Overwriting through a link replaces the data that it leads to, and keeps the link.
        if (Directory.Exists(output.Path) && Directory.ResolveLinkTarget(output.Path, true) is { } target)
            output = output with { Path = Paths.Qualify(target.FullName) };

        var current = Environment.CurrentDirectory + Path.DirectorySeparatorChar;
        if (output.Overwrite && current.StartsWith(output.Path + Path.DirectorySeparatorChar, StringComparison.Ordinal))
        {
            throw new IOException(
                $"Overwriting {output.Path} would delete the current folder. Save to a folder of its own.");
        }

        return base.CreateCommitter(output);
    }

    private static FileEntry Describe(FileSystemInfo info) =>
        new(info.FullName, info is DirectoryInfo, info is FileInfo file ? LengthOf(file) : 0, BlockSize);

    private static long LengthOf(FileInfo file)
    {
        if (!file.Attributes.HasFlag(FileAttributes.ReparsePoint))
            return file.Length;
        try
        {
            using var target = SpecialFiles.Open(file.FullName);
            return target.CanSeek ? target.Length : 0;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // A broken link is not empty: whoever reads it gets the error, and whoever skips it gets none.
            return 1;
        }
    }
}
