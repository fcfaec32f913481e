using System.Text;
using Kindling.IO;

namespace Kindling.Formats;

/// <summary>
/// Reads a container's header, and the blocks that follow the sync markers in a range. The library's own reader lacks
/// most codecs and allocates whatever length a file claims.
/// </summary>
internal sealed class AvroBlocks : IDisposable
{
    public const int MarkerBytes = 16;
    public const int MaxBlockBytes = 1 << 30;

    private const int MaxHeaderBytes = 64 << 20;

    private readonly FileCursor _file;
    private readonly Dictionary<string, string> _metadata = [];
    private readonly MemoryStream _expanded = new();
    private readonly byte[] _marker;
    private readonly string _codec;
    private readonly long _end;
    private readonly bool _found = true;

    public AvroBlocks(Stream file, long start, long end)
    {
        (_file, _end) = (new FileCursor(file), end);
        if (!_file.Peek(Magic.Length).AsSpan().SequenceEqual(Magic))
            throw Signatures.Expected("an Avro file", _file.Peek(Signatures.HeadBytes));
        _file.Take(Magic.Length);
        ReadMetadata();
        _codec = Metadata("avro.codec") ?? "null";
        var firstMarker = _file.Position;
        _marker = [.. _file.Take(MarkerBytes)];
        if (start > firstMarker && (_found = _file.SkipTo(_marker, start, end)))
            _file.Take(MarkerBytes);
    }

    public static ReadOnlySpan<byte> Magic => "Obj\u0001"u8;

    /// <summary>Where the last block starts.</summary>
    public long Offset { get; private set; }

    public string? Metadata(string key) => _metadata.GetValueOrDefault(key);

    /// <summary>The next block's number of records, and its bytes, which are valid until the next call.</summary>
    public bool TryRead(out long count, out ArraySegment<byte> bytes)
    {
        (count, bytes, Offset) = (0, default, _file.Position);
        if (!_found || _file.AtEnd || Offset - MarkerBytes >= _end)
            return false;
        count = TakeLong();
        var length = TakeLong();
        var block = _file.TakeClaimed(length < 0 ? length : length + MarkerBytes, MaxBlockBytes, "A block");
        if (count is < 0 or > MaxBlockBytes || !block.AsSpan().EndsWith(_marker))
            throw new InvalidDataException(
                $"The block at byte {Offset} has a wrong count or does not end in the file's sync marker: " +
                "it is damaged.");
        try
        {
            bytes = AvroCodecs.Decompress(_codec, block[..^MarkerBytes], _expanded);
        }
        catch (InvalidDataException e)
        {
            throw new InvalidDataException($"The block at byte {Offset} cannot be decompressed. {e.Message}", e);
        }

        return true;
    }

    public void Dispose() => _expanded.Dispose();

    private void ReadMetadata()
    {
        while (TakeLong() is not 0 and var count)
        {
            if (count < 0)
                TakeLong();
            for (; count != 0; count -= Math.Sign(count))
                _metadata[TakeText()] = TakeText();
        }
    }

    private string TakeText() => Encoding.UTF8.GetString(
        _file.TakeClaimed(TakeLong(), (int)Math.Max(0, MaxHeaderBytes - _file.Position), "An entry of the header"));

    private long TakeLong()
    {
        var length = AvroInput.DecodeLong(_file.Peek(AvroInput.MaxLongBytes), out var value);
        if (length == 0)
            throw new InvalidDataException($"Expected a number at byte {_file.Position}: it is cut short or damaged.");
        _file.Take(length);
        return value;
    }
}
