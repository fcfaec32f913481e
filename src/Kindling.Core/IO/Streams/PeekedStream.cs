namespace Kindling.IO;

/// <summary>Shows the first bytes of a stream that cannot seek, and still reads it from its start.</summary>
internal sealed class PeekedStream : ReadOnlyStream
{
    private readonly Stream _source;
    private ReadOnlyMemory<byte> _pending;

    /// <summary>The source stays open.</summary>
    public PeekedStream(Stream source, int count)
    {
        var head = new byte[count];
        _source = source;
        _pending = Head = head.AsMemory(0, source.ReadAtLeast(head, count, throwOnEndOfStream: false));
    }

    public ReadOnlyMemory<byte> Head { get; }

    /// <summary>Drops the first bytes of the head.</summary>
    public void Skip(int count) => _pending = _pending[count..];

    public override int Read(Span<byte> buffer) =>
        _pending.IsEmpty ? _source.Read(buffer) : Drain(ref _pending, buffer);
}
