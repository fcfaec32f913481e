using System.Buffers;

namespace Kindling.IO;

/// <summary>A growing buffer that refuses to hold more than a reader of the format would accept.</summary>
internal sealed class BoundedBuffer(int limit) : IBufferWriter<byte>
{
    private readonly ArrayBufferWriter<byte> _bytes = new();

    public ReadOnlySpan<byte> Written => _bytes.WrittenSpan;

    public void Clear() => _bytes.ResetWrittenCount();

    /// <summary>Appends bytes for the caller to fill.</summary>
    public Span<byte> Append(int count)
    {
        var span = GetSpan(count)[..count];
        Advance(count);
        return span;
    }

    public void Advance(int count)
    {
        if (count > limit - _bytes.WrittenCount)
            throw new NotSupportedException($"A record is beyond this format's limit of {limit} bytes. Split it up.");
        _bytes.Advance(count);
    }

    public Memory<byte> GetMemory(int sizeHint = 0) => _bytes.GetMemory(sizeHint);

    public Span<byte> GetSpan(int sizeHint = 0) => _bytes.GetSpan(sizeHint);
}
