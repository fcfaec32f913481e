using System.Diagnostics.CodeAnalysis;
using Kindling.Api;
using Kindling.IO;

namespace Kindling;

/// <summary>
/// A file that is read only on request, in any task or on the driver. Its bytes are given as they are stored.
/// It holds no settings or keys: a remote file is opened with those of the running context.
/// </summary>
[SuppressMessage("Naming", "CA1711", Justification = "It is Spark's name.")]
public sealed class PortableDataStream
{
    internal PortableDataStream(string path, long length) => (Path, Length) = (path, length);

    /// <summary>The file's full path, or its URI if it is not local.</summary>
    public string Path { get; }

    /// <summary>The length in bytes when the file was listed.</summary>
    public long Length { get; }

    /// <summary>Opens a stream that can seek. The caller disposes it.</summary>
    /// <exception cref="InvalidOperationException">The file is remote, and no context is running.</exception>
    public Stream Open()
    {
        var task = TaskContext.Current;
        if (Paths.Scheme(Path) is null)
            return new OpenFile(Path, _ => null, task);
        var config = task?.Executor.Conf ?? ActiveContexts.Visible.FirstOrDefault()?.Config
            ?? throw new InvalidOperationException(
                $"{Paths.WithoutUser(Path)} is opened with the settings of a context, and none is running here. " +
                "Read it in a task, or on the driver before the context stops.");
        return new OpenFile(Path, config.Texts.GetValueOrDefault, task);
    }

    /// <summary>Reads the whole file.</summary>
    /// <exception cref="IOException">It is too long for an array, or shorter than it states.</exception>
    public byte[] ToArray()
    {
        using var file = Open();
        if (file.Length > Array.MaxLength)
            throw new IOException($"{Path} has {file.Length} bytes, more than an array holds. Read it through Open().");
        var bytes = new byte[file.Length];
        var count = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return count == bytes.Length ? bytes : throw new IOException(
            $"{Path} states a length of {bytes.Length} bytes, and ends after {count}. Read it through Open().");
    }

    /// <summary>The path.</summary>
    public override string ToString() => Path;
}
