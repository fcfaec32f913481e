using System.Buffers.Binary;
using System.Text;
using Kindling.IO;

namespace Kindling;

/// <summary>Writes the fields of a Hadoop Writable, as Java's <c>DataOutput</c> does.</summary>
public sealed class WritableWriter
{
    private readonly BoundedBuffer _buffer = new(SequenceHeader.MaxRecordBytes);

    internal WritableWriter()
    {
    }

    internal int Depth { get; set; }

    internal ReadOnlySpan<byte> Written => _buffer.Written;

    /// <summary>Writes what <c>readBoolean</c> reads.</summary>
    public void WriteBoolean(bool value) => WriteByte(value ? (byte)1 : (byte)0);

    /// <summary>Writes what <c>readByte</c> reads.</summary>
    public void WriteByte(byte value) => _buffer.Append(1)[0] = value;

    /// <summary>Writes what <c>readShort</c> reads.</summary>
    public void WriteInt16(short value) => BinaryPrimitives.WriteInt16BigEndian(_buffer.Append(sizeof(short)), value);

    /// <summary>Writes what <c>readInt</c> reads.</summary>
    public void WriteInt32(int value) => BinaryPrimitives.WriteInt32BigEndian(_buffer.Append(sizeof(int)), value);

    /// <summary>Writes what <c>readLong</c> reads.</summary>
    public void WriteInt64(long value) => BinaryPrimitives.WriteInt64BigEndian(_buffer.Append(sizeof(long)), value);

    /// <summary>Writes what <c>readFloat</c> reads. All NaNs become Java's one.</summary>
    public void WriteSingle(float value) =>
        WriteInt32(float.IsNaN(value) ? 0x7FC00000 : BitConverter.SingleToInt32Bits(value));

    /// <summary>Writes what <c>readDouble</c> reads. All NaNs become Java's one.</summary>
    public void WriteDouble(double value) =>
        WriteInt64(double.IsNaN(value) ? 0x7FF8000000000000 : BitConverter.DoubleToInt64Bits(value));

    /// <summary>Writes what <c>WritableUtils.readVLong</c> reads.</summary>
    public void WriteVLong(long value) => _buffer.Advance(VarInt.Encode(value, _buffer.GetSpan(VarInt.MaxBytes)));

    /// <summary>Writes what <c>WritableUtils.readVInt</c> reads.</summary>
    public void WriteVInt(int value) => WriteVLong(value);

    /// <summary>Writes a <c>Text</c>, which is also what <c>Text.readString</c> reads.</summary>
    public void WriteText(string value)
    {
        var count = Encoding.UTF8.GetByteCount(value);
        WriteVInt(count);
        Encoding.UTF8.GetBytes(value, _buffer.Append(count));
    }

    /// <summary>Writes what <c>readUTF</c> reads.</summary>
    /// <exception cref="ArgumentException">The text takes more than 65,535 bytes.</exception>
    public void WriteUtf(string value)
    {
        ArgumentNullException.ThrowIfNull(value);
        var bytes = new List<byte>(value.Length);
        foreach (var unit in value)
        {
            if (unit is > '\0' and < '\x80')
                bytes.Add((byte)unit);
            else if (unit < 0x800)
                bytes.AddRange((byte)(0xC0 | unit >> 6), (byte)(0x80 | unit & 0x3F));
            else
                bytes.AddRange((byte)(0xE0 | unit >> 12), (byte)(0x80 | unit >> 6 & 0x3F), (byte)(0x80 | unit & 0x3F));
        }

        if (bytes.Count > ushort.MaxValue)
            throw new ArgumentException("writeUTF holds at most 65,535 bytes. Use WriteText.", nameof(value));
        WriteInt16((short)bytes.Count);
        WriteBytes([.. bytes]);
    }

    /// <summary>Writes raw bytes, without a length.</summary>
    public void WriteBytes(ReadOnlySpan<byte> bytes) => bytes.CopyTo(_buffer.Append(bytes.Length));

    internal void Clear()
    {
        _buffer.Clear();
        Depth = 0;
    }
}
