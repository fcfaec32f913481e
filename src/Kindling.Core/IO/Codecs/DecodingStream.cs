namespace Kindling.IO;

/// <summary>Decompresses a source, and words every codec's errors alike.</summary>
internal abstract class DecodingStream(Stream source, string format) : ReadOnlyStream
{
    private bool _ended;

    /// <summary>The offset in the source up to which it has been read.</summary>
    protected long SourceOffset { get; set; }

    public sealed override int Read(Span<byte> buffer)
    {
        if (buffer.IsEmpty || _ended)
            return 0;
        var count = Decode(buffer);
        _ended = count == 0;
        return count;
    }

    /// <summary>Fills some of a buffer that is not empty; returns 0 only at the proper end of the data.</summary>
    protected abstract int Decode(Span<byte> buffer);

    /// <summary>Fills the buffer, unless the source ends first.</summary>
    protected int ReadSource(Span<byte> buffer)
    {
        var count = source.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        SourceOffset += count;
        return count;
    }

    protected InvalidDataException Cut() =>
        new($"The {format} data stops at byte {SourceOffset}, before its end: it is cut short or damaged.");

    protected InvalidDataException Damaged(string problem, Exception? cause = null) => new(
        $"The data is damaged or is not {format}, at or before byte {SourceOffset}: {problem.TrimEnd('.')}.", cause);
}
