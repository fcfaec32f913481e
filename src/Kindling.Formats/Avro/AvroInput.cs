namespace Kindling.Formats;

/// <summary>Reads Avro's binary encoding from a block, and checks every length against what is left.</summary>
internal sealed class AvroInput
{
    public const int MaxLongBytes = 10;

    // Nulls and empty records take no bytes, so a block's length does not bound their number.
    private const int MaxValuesWithoutBytes = 1_000_000;
    private const int ValuesPerByte = DataType.MaxDepth;

    private byte[] _bytes = [];
    private int _position;
    private int _end;
    private int _recordStart;
    private long _values;

    public bool AtEnd => _position == _end;

    /// <summary>Decodes a zigzag number and returns its length, or 0 if it is cut or too long.</summary>
    public static int DecodeLong(ReadOnlySpan<byte> bytes, out long value)
    {
        var bits = 0UL;
        for (var i = 0; i < Math.Min(bytes.Length, MaxLongBytes); i++)
        {
            bits |= (bytes[i] & 0x7FUL) << (7 * i);
            if (bytes[i] >= (i == MaxLongBytes - 1 ? 2 : 0x80))
                continue;
            value = (long)(bits >> 1) ^ -(long)(bits & 1);
            return i + 1;
        }

        value = 0;
        return 0;
    }

    public void Reset(ArraySegment<byte> block) =>
        (_bytes, _position, _end) = (block.Array!, block.Offset, block.Offset + block.Count);

    public void StartRecord() => (_recordStart, _values) = (_position, 0);

    /// <summary>Called for each field and element.</summary>
    public void CountValue()
    {
        if (++_values > MaxValuesWithoutBytes && _values > (long)ValuesPerByte * (_position - _recordStart))
            throw new MismatchException(
                $"it has more values that take no bytes than the limit of {MaxValuesWithoutBytes}");
    }

    public long ReadLong()
    {
        var length = DecodeLong(_bytes.AsSpan(_position.._end), out var value);
        _position += length;
        return length > 0 ? value : throw Damaged("a number is cut or too long");
    }

    public int ReadInt() =>
        ReadLong() is var value && value == (int)value ? (int)value : throw Damaged($"an int is {value}");

    /// <summary>A union's branch, an enum's symbol, or a Boolean.</summary>
    public int ReadIndex(int count) =>
        ReadLong() is var index && (ulong)index < (ulong)count
            ? (int)index
            : throw Damaged($"choice {index} of {count} is taken");

    public bool ReadBoolean() =>
        Take(1)[0] is var value && value < 2 ? value == 1 : throw Damaged($"a Boolean is {value}");

    /// <summary>The number of elements in the next run of a list or map; 0 at its end.</summary>
    public long ReadCount()
    {
        var count = ReadLong();
        if (count < 0)
            ReadLong();
        return count is >= -Plain.MaxElements and <= Plain.MaxElements ? Math.Abs(count) : throw Plain.TooMany();
    }

    public ReadOnlySpan<byte> ReadBytes() => Take(ReadLong());

    public ReadOnlySpan<byte> Take(long count)
    {
        if (count < 0 || count > _end - _position)
            throw Damaged($"a value claims {count} bytes where {_end - _position} are left");
        _position += (int)count;
        return _bytes.AsSpan(_position - (int)count, (int)count);
    }

    private static MismatchException Damaged(string problem) => new($"{problem}, so the file is damaged");
}
