namespace Kindling.IO;

/// <summary>Counts what is written, as its position. Disposing it leaves the target open.</summary>
internal sealed class CountedOutput(Stream target) : WriteOnlyStream
{
    private long _count;

    public override long Position
    {
        get => _count;
        set => throw new NotSupportedException();
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        target.Write(buffer);
        _count += buffer.Length;
    }
}
