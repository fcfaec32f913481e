namespace Kindling.IO;

/// <summary>A file that is being read, with the file system that was opened for it.</summary>
internal sealed class OpenFile : ReadOnlyStream
{
    private readonly FileSystemSchemes _schemes;
    private readonly Stream _file;
    private readonly TaskContext? _task;

    /// <param name="path">A qualified path.</param>
    /// <param name="settings">The settings for its file system.</param>
    /// <param name="task">The task that counts the bytes, and whose end stops the reading; or null.</param>
    public OpenFile(string path, Func<string, string?> settings, TaskContext? task)
    {
        (_schemes, _task) = (new(settings), task);
        try
        {
            _file = _schemes.For(path).OpenRead(path);
        }
        catch
        {
            _schemes.Dispose();
            throw;
        }
    }

    public override bool CanSeek => true;

    public override long Length => _file.Length;

    public override long Position
    {
        get => _file.Position;
        set => _file.Position = value;
    }

    public override long Seek(long offset, SeekOrigin origin) => _file.Seek(offset, origin);

    public override int Read(Span<byte> buffer)
    {
        _task?.ThrowIfInterrupted();
        var count = _file.Read(buffer);
        _task?.TaskMetrics.InputBytes += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _file.Dispose();
        _schemes.Dispose();
        base.Dispose(disposing);
    }
}
