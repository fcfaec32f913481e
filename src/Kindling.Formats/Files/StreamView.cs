using System.Runtime.ExceptionServices;

namespace Kindling.Formats;

/// <summary>
/// A stream with a position of its own over another, which stays open. It keeps the other's exception, because native
/// code that calls it hands back only a text.
/// </summary>
internal sealed class StreamView(Stream source) : Stream
{
    private ExceptionDispatchInfo? _failure;

    public override bool CanRead => source.CanRead;

    public override bool CanSeek => source.CanSeek;

    public override bool CanWrite => source.CanWrite;

    public override long Length => source.Length;

    public override long Position { get; set; }

    public void ThrowIfFailed() => _failure?.Throw();

    public override int Read(Span<byte> buffer)
    {
        try
        {
            if (Position < 0 || Position >= Length)
                return 0;
            source.Position = Position;
            var count = source.Read(buffer);
            Position += count;
            return count;
        }
        catch (Exception e)
        {
            _failure ??= ExceptionDispatchInfo.Capture(e);
            throw;
        }
    }

    /// <summary>Appends.</summary>
    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            source.Write(buffer);
            Position += buffer.Length;
        }
        catch (Exception e)
        {
            _failure ??= ExceptionDispatchInfo.Capture(e);
            throw;
        }
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + (origin == SeekOrigin.Begin ? 0 : origin == SeekOrigin.Current ? Position : Length);

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Flush()
    {
    }
}
