using System.Diagnostics.CodeAnalysis;
using Kindling.IO;

namespace Kindling;

/// <summary>
/// A file that is read only on request, in any task or on the driver. Its bytes are given as they are stored.
/// </summary>
[SuppressMessage("Naming", "CA1711", Justification = "It is Spark's name.")]
public sealed class PortableDataStream
{
    // The file system's settings travel along, so that the driver can open a collected file too.
    private readonly Dictionary<string, string>? _settings;

    internal PortableDataStream(string path, long length, IReadOnlyDictionary<string, string> settings)
    {
        (Path, Length) = (path, length);
        if (Paths.Scheme(path) is not null)
            _settings = settings.Where(setting => FileSystemSchemes.IsSetting(setting.Key)).ToDictionary();
    }

    /// <summary>The file's full path, or its URI if it is not local.</summary>
    public string Path { get; }

    /// <summary>The length in bytes when the file was listed.</summary>
    public long Length { get; }

    /// <summary>Opens a stream that can seek. The caller disposes it.</summary>
    public Stream Open() => new OpenFile(Path, key => _settings?.GetValueOrDefault(key), TaskContext.Current);

    /// <summary>Reads the whole file.</summary>
    /// <exception cref="IOException">It is too long for an array.</exception>
    public byte[] ToArray()
    {
        using var file = Open();
        if (file.Length > Array.MaxLength)
            throw new IOException($"{Path} has {file.Length} bytes, more than an array holds. Read it through Open().");
        var bytes = new byte[file.Length];
        file.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>The path.</summary>
    public override string ToString() => Path;
}
