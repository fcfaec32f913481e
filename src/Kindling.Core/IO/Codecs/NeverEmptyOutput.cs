namespace Kindling.IO;

/// <summary>
/// .NET's compressors may write nothing at all for no input, which other programs take for a cut file. This writes
/// the format's empty member instead.
/// </summary>
internal sealed class NeverEmptyOutput(Func<Stream> openCompressor, Stream target, byte[] emptyMember) : WriteOnlyStream
{
    private Stream? _compressor;
    private bool _disposed;

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (!buffer.IsEmpty)
            (_compressor ??= openCompressor()).Write(buffer);
    }

    protected override void Dispose(bool disposing)
    {
        if (!_disposed && _compressor is null)
            target.Write(emptyMember);
        _disposed = true;
        _compressor?.Dispose();
        base.Dispose(disposing);
    }
}
