using System.Buffers.Binary;
using System.Text;
using Kindling.IO;

namespace Kindling;

/// <summary>
/// Reads the fields of a Hadoop Writable, as Java's <c>DataInput</c> does. Reading past the end of the key or value
/// throws <see cref="InvalidDataException"/>.
/// </summary>
public sealed class WritableReader
{
    private ArraySegment<byte> _bytes = ArraySegment<byte>.Empty;

    internal WritableReader()
    {
    }

    /// <summary>How many bytes of the key or value are left.</summary>
    public int Remaining => _bytes.Count;

    internal int Depth { get; set; }

    /// <summary>Reads what <c>writeBoolean</c> wrote.</summary>
    public bool ReadBoolean() => ReadByte() != 0;

    /// <summary>Reads what <c>writeByte</c> wrote, without a sign.</summary>
    public byte ReadByte() => ReadBytes(1)[0];

    /// <summary>Reads what <c>writeShort</c> wrote.</summary>
    public short ReadInt16() => BinaryPrimitives.ReadInt16BigEndian(ReadBytes(sizeof(short)));

    /// <summary>Reads what <c>writeInt</c> wrote.</summary>
    public int ReadInt32() => BinaryPrimitives.ReadInt32BigEndian(ReadBytes(sizeof(int)));

    /// <summary>Reads what <c>writeLong</c> wrote.</summary>
    public long ReadInt64() => BinaryPrimitives.ReadInt64BigEndian(ReadBytes(sizeof(long)));

    /// <summary>Reads what <c>writeFloat</c> wrote.</summary>
    public float ReadSingle() => BitConverter.Int32BitsToSingle(ReadInt32());

    /// <summary>Reads what <c>writeDouble</c> wrote.</summary>
    public double ReadDouble() => BitConverter.Int64BitsToDouble(ReadInt64());

    /// <summary>Reads what <c>WritableUtils.writeVLong</c> wrote.</summary>
    public long ReadVLong()
    {
        var first = ReadByte();
        return VarInt.Decode(first, ReadBytes(VarInt.BytesAfter(first)));
    }

    /// <summary>Reads what <c>WritableUtils.writeVInt</c> wrote.</summary>
    public int ReadVInt()
    {
        var value = ReadVLong();
        return value == (int)value ? (int)value : throw new InvalidDataException($"{value} is too large for a VInt.");
    }

    /// <summary>Reads a <c>Text</c>, or what <c>Text.writeString</c> wrote. Bad UTF-8 becomes U+FFFD.</summary>
    public string ReadText() => Encoding.UTF8.GetString(ReadBytes(ReadVInt()));

    /// <summary>Reads what <c>writeUTF</c> wrote.</summary>
    public string ReadUtf()
    {
        // Java's UTF-8 encodes each UTF-16 unit apart, in one to three bytes.
        var bytes = ReadBytes((ushort)ReadInt16());
        var text = new StringBuilder(bytes.Length);
        while (!bytes.IsEmpty)
        {
            var (unit, length) = bytes switch
            {
                [< 0x80, ..] => (bytes[0], 1),
                [>= 0xC0 and < 0xE0, >= 0x80 and < 0xC0, ..] => ((bytes[0] & 0x1F) << 6 | bytes[1] & 0x3F, 2),
                [>= 0xE0 and < 0xF0, >= 0x80 and < 0xC0, >= 0x80 and < 0xC0, ..] =>
                    ((bytes[0] & 0x0F) << 12 | (bytes[1] & 0x3F) << 6 | bytes[2] & 0x3F, 3),
                _ => throw new InvalidDataException("A string is not in Java's modified UTF-8."),
            };
            text.Append((char)unit);
            bytes = bytes[length..];
        }

        return text.ToString();
    }

    /// <summary>Reads raw bytes. They are valid only until the converter returns.</summary>
    public ReadOnlySpan<byte> ReadBytes(int count) => Take(count);

    internal ArraySegment<byte> Take(int count)
    {
        if (count < 0 || count > _bytes.Count)
            throw new InvalidDataException($"A field claims {count} bytes, and {_bytes.Count} are left.");
        var taken = _bytes[..count];
        _bytes = _bytes[count..];
        return taken;
    }

    internal WritableReader Reset(ArraySegment<byte> bytes)
    {
        (_bytes, Depth) = (bytes, 0);
        return this;
    }
}
