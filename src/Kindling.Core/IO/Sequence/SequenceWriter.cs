namespace Kindling.IO;

/// <summary>Writes a SequenceFile from the bytes of keys and values.</summary>
internal sealed class SequenceWriter : IDisposable
{
    // Hadoop's io.seqfile.compress.blocksize.
    private const int BlockBytes = 1_000_000;
    private const int FlushBytes = 64 << 10;

    private readonly Stream _file;
    private readonly SequenceHeader _header;
    private readonly WritableWriter _output = new();
    private readonly WritableWriter[] _parts = [new(), new(), new(), new()];
    private readonly MemoryStream _compressed = new();
    private long _flushed;
    private long _lastMarkerEnd;
    private int _inBlock;

    public SequenceWriter(Stream file, SequenceHeader header)
    {
        (_file, _header) = (file, header);
        header.Write(_output);
    }

    private long Position => _flushed + _output.Written.Length;

    public void Write(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        if (_header.InBlocks)
            AddToBlock(key, value);
        else
            WriteRecord(key, _header.Codec is null ? value : Compress(value));
        if (_output.Written.Length >= FlushBytes)
            Flush();
    }

    /// <summary>Writes what is still buffered. The file stays open.</summary>
    public void Complete()
    {
        if (_inBlock > 0)
            WriteBlock();
        Flush();
    }

    public void Dispose() => _compressed.Dispose();

    private void WriteRecord(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        if (Position >= _lastMarkerEnd + SequenceHeader.SyncInterval)
        {
            _output.WriteBytes(_header.Marker);
            _lastMarkerEnd = Position;
        }

        _output.WriteInt32(key.Length + value.Length);
        _output.WriteInt32(key.Length);
        _output.WriteBytes(key);
        _output.WriteBytes(value);
    }

    private void AddToBlock(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        _parts[0].WriteVInt(key.Length);
        _parts[1].WriteBytes(key);
        _parts[2].WriteVInt(value.Length);
        _parts[3].WriteBytes(value);
        if (Math.Max(++_inBlock, _parts[1].Written.Length + _parts[3].Written.Length) >= BlockBytes)
            WriteBlock();
    }

    private void WriteBlock()
    {
        _output.WriteBytes(_header.Marker);
        _output.WriteVInt(_inBlock);
        foreach (var part in _parts)
        {
            var bytes = Compress(part.Written);
            _output.WriteVInt(bytes.Length);
            _output.WriteBytes(bytes);
            part.Clear();
        }

        _inBlock = 0;
    }

    private ReadOnlySpan<byte> Compress(ReadOnlySpan<byte> bytes)
    {
        _header.Codec!.Compress(bytes, _compressed);
        return _compressed.Content();
    }

    private void Flush()
    {
        _file.Write(_output.Written);
        _flushed = Position;
        _output.Clear();
    }
}
