using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace Kindling.Serialization;

/// <summary>
/// Strings by ordinal. The prefixes are the bytes of a code that keeps this order and gives an ASCII character one
/// byte, so that a prefix holds eight of them.
/// </summary>
internal sealed class StringOrder : KeyOrder<string?>
{
    public StringOrder() => PrefixLevels = int.MaxValue;

    public override int Compare(string? a, string? b) => string.CompareOrdinal(a, b);

    public override ulong Prefix(string? key, int level)
    {
        var text = key.AsSpan();
        var skip = 8L * level;
        if (level > 0)
        {
            if (!Ascii.IsValid(text[..(int)Math.Min(skip, text.Length)]))
                return Encode(text, skip);
            text = text[(int)Math.Min(skip, text.Length)..];
        }

        if (text.Length >= 8 && BitConverter.IsLittleEndian)
        {
            var block = Vector128.Create(MemoryMarshal.Cast<char, ushort>(text));
            if (block >>> 7 == Vector128<ushort>.Zero)
                return BinaryPrimitives.ReverseEndianness(Vector128.Narrow(block, block).AsUInt64().ToScalar());
        }

        return Encode(text, 0);
    }

    // Below U+0080: the character. Below U+7F00: it plus 0x8000, in two bytes. Else: 0xFF and its two bytes.
    private static ulong Encode(ReadOnlySpan<char> text, long skip)
    {
        var prefix = 0UL;
        var room = 64 + 8 * skip;
        foreach (ulong next in text)
        {
            var (code, bits) = next < 0x80 ? (next, 8) : next < 0x7F00 ? (next + 0x8000, 16) : (next + 0xFF0000, 24);
            room -= bits;
            if (room <= 0)
                return prefix | code >> (int)-room;
            if (room < 64)
                prefix |= code << (int)room;
        }

        return prefix;
    }
}

/// <summary>Byte arrays, as unsigned bytes in order, eight to a prefix.</summary>
internal sealed class BytesOrder : KeyOrder<byte[]?>
{
    public BytesOrder() => PrefixLevels = int.MaxValue;

    public override int Compare(byte[]? a, byte[]? b) =>
        a is null || b is null ? NullFirst(a, b) : a.AsSpan().SequenceCompareTo(b);

    public override ulong Prefix(byte[]? key, int level)
    {
        ReadOnlySpan<byte> rest = key;
        rest = rest[(int)Math.Min(8L * level, rest.Length)..];
        if (rest.Length >= 8)
            return BinaryPrimitives.ReadUInt64BigEndian(rest);
        var prefix = 0UL;
        for (var i = 0; i < rest.Length; i++)
            prefix |= (ulong)rest[i] << (56 - 8 * i);
        return prefix;
    }
}
