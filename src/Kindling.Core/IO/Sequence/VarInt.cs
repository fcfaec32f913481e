using System.Numerics;

namespace Kindling.IO;

/// <summary>
/// Hadoop's numbers of variable length. One from -112 to 127 is its own byte. Otherwise the first byte gives the
/// sign and how many bytes follow, highest first; a negative number is stored inverted.
/// </summary>
internal static class VarInt
{
    public const int MaxBytes = 9;

    public static int BytesAfter(byte first) => (sbyte)first switch
    {
        >= -112 => 0,
        >= -120 => -112 - (sbyte)first,
        _ => -120 - (sbyte)first,
    };

    public static long Decode(byte first, ReadOnlySpan<byte> rest)
    {
        if (rest.IsEmpty)
            return (sbyte)first;
        long value = 0;
        foreach (var next in rest)
            value = value << 8 | next;
        return (sbyte)first < -120 ? ~value : value;
    }

    public static int Encode(long value, Span<byte> bytes)
    {
        if (value is >= -112 and <= 127)
        {
            bytes[0] = (byte)value;
            return 1;
        }

        var magnitude = (ulong)(value < 0 ? ~value : value);
        var count = BitOperations.Log2(magnitude) / 8 + 1;
        bytes[0] = (byte)((value < 0 ? -120 : -112) - count);
        for (var i = count; i > 0; i--, magnitude >>= 8)
            bytes[i] = (byte)magnitude;
        return count + 1;
    }

    public static long TakeVarInt(this FileCursor cursor)
    {
        var first = cursor.Take(1)[0];
        return Decode(first, cursor.Take(BytesAfter(first)));
    }
}
