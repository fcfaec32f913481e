namespace Kindling.IO;

/// <summary>A file that reports how much is read from it. Disposing it leaves the file open.</summary>
internal sealed class MeteredInput(Stream file, Action<int> onRead) : ReadOnlyStream
{
    public override bool CanSeek => true;

    public override long Length => file.Length;

    public override long Position
    {
        get => file.Position;
        set => file.Position = value;
    }

    public override long Seek(long offset, SeekOrigin origin) => file.Seek(offset, origin);

    public override int Read(Span<byte> buffer)
    {
        var count = file.Read(buffer);
        onRead(count);
        return count;
    }
}
