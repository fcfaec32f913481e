using System.Reflection;

namespace Kindling.IO;

/// <summary>Finds the file system of a path by its URI scheme.</summary>
/// <param name="settings">Gives a setting's value, or null.</param>
internal sealed class FileSystemSchemes(Func<string, string?> settings) : IDisposable
{
    private readonly Dictionary<string, FileSystem> _open = [];

    /// <summary>The file system of a qualified path. It is disposed with this object.</summary>
    public FileSystem For(string path)
    {
        var root = Paths.Scheme(path) is null ? "" : Paths.Root(path);
        if (!_open.TryGetValue(root, out var fileSystem))
            _open[root] = fileSystem = root == "" ? new LocalFileSystem() : Load(root, path);
        return fileSystem;
    }

    public void Dispose()
    {
        foreach (var fileSystem in _open.Values)
            fileSystem.Dispose();
    }

    // A provider's public constructor takes the root (scheme://authority/) and the settings.
    private FileSystem Load(string root, string path)
    {
        var scheme = Paths.Scheme(path)!;
        var type = settings($"kindling.fs.{scheme}.impl") is { } name
            ? Type.GetType(name, throwOnError: true)!
            : FindProvider(scheme, path);
        const BindingFlags flags = BindingFlags.Public | BindingFlags.Instance | BindingFlags.DoNotWrapExceptions;
        return type.IsSubclassOf(typeof(FileSystem))
            ? (FileSystem)Activator.CreateInstance(type, flags, null, [root, settings], null)!
            : throw new NotSupportedException($"{type}, which is to serve {scheme}:// paths, is not a file system.");
    }

    private static Type FindProvider(string scheme, string path)
    {
        var (package, type) = scheme switch
        {
            "s3" or "s3a" => ("Kindling.S3", "S3FileSystem"),
            "hdfs" or "webhdfs" or "swebhdfs" => ("Kindling.Hdfs", "WebHdfsFileSystem"),
            _ => throw new NotSupportedException(
                $"No file system serves the scheme '{scheme}' of {Paths.WithoutUser(path)}. " +
                "Use a local path, or one of file, s3, s3a, hdfs, webhdfs and swebhdfs."),
        };
        return Type.GetType($"{package}.{type}, {package}") ?? throw new NotSupportedException(
            $"{Paths.WithoutUser(path)} needs the {package} package. Add a reference to it to the application.");
    }
}
