using System.Buffers;
using System.Buffers.Binary;
using System.Numerics;
using System.Text;
using MessagePack;

namespace Kindling.IO;

/// <summary>Single values. What MessagePack has no type for is an extension, whose tag must never change.</summary>
internal static class ScalarLayouts
{
    private const sbyte Utf16Tag = 1;

    public static readonly Layout[] All =
    [
        new Text(),
        new Plain<bool>(MessagePackType.Boolean, (ref w, x) => w.Write(x), (ref r) => r.ReadBoolean()),
        new Plain<sbyte>(MessagePackType.Integer, (ref w, x) => w.Write(x), (ref r) => r.ReadSByte()),
        new Plain<byte>(MessagePackType.Integer, (ref w, x) => w.Write(x), (ref r) => r.ReadByte()),
        new Plain<short>(MessagePackType.Integer, (ref w, x) => w.Write(x), (ref r) => r.ReadInt16()),
        new Plain<ushort>(MessagePackType.Integer, (ref w, x) => w.Write(x), (ref r) => r.ReadUInt16()),
        new Plain<int>(MessagePackType.Integer, (ref w, x) => w.Write(x), (ref r) => r.ReadInt32()),
        new Plain<uint>(MessagePackType.Integer, (ref w, x) => w.Write(x), (ref r) => r.ReadUInt32()),
        new Plain<long>(MessagePackType.Integer, (ref w, x) => w.Write(x), (ref r) => r.ReadInt64()),
        new Plain<ulong>(MessagePackType.Integer, (ref w, x) => w.Write(x), (ref r) => r.ReadUInt64()),
        new Plain<nint>(MessagePackType.Integer, (ref w, x) => w.Write(x), (ref r) => checked((nint)r.ReadInt64())),
        new Plain<nuint>(MessagePackType.Integer, (ref w, x) => w.Write(x), (ref r) => checked((nuint)r.ReadUInt64())),
        new Plain<float>(MessagePackType.Float, (ref w, x) => w.Write(x), ReadSingle),
        new Plain<double>(MessagePackType.Float, (ref w, x) => w.Write(x), (ref r) => r.ReadDouble()),
        new Plain<byte[]>(MessagePackType.Binary, (ref w, x) => w.Write(x), (ref r) => r.ReadBytes()!.Value.ToArray()),
        new Number<char>(2, 2, x => x, n => (char)n),
        new Number<Half>(3, 2, x => BitConverter.HalfToUInt16Bits(x), n => BitConverter.UInt16BitsToHalf((ushort)n)),
        new Number<decimal>(4, 16, FromDecimal, ToDecimal),
        new Number<Int128>(5, 16, x => (UInt128)x, n => (Int128)n),
        new Number<UInt128>(6, 16, x => x, n => n),
        new Number<Guid>(7, 16, FromGuid, ToGuid),
        new Number<DateTime>(8, 9, x => Pair((long)x.Kind, x.Ticks), n => new((long)n, (DateTimeKind)(int)(n >> 64))),
        new Number<DateTimeOffset>(
            9, 10, x => Pair(x.TotalOffsetMinutes, x.Ticks), n => new((long)n, TimeSpan.FromMinutes((short)(n >> 64)))),
        new Number<TimeSpan>(10, 8, x => (ulong)x.Ticks, n => new((long)n)),
        new Number<DateOnly>(11, 4, x => (uint)x.DayNumber, n => DateOnly.FromDayNumber((int)n)),
        new Number<TimeOnly>(12, 8, x => (ulong)x.Ticks, n => new((long)n)),
        new Number<Rune>(13, 4, x => (uint)x.Value, n => new((uint)n)),
        new Bytes<BigInteger>(14, x => x.ToByteArray(isBigEndian: true), b => new(b, isBigEndian: true)),
        new Bytes<Uri>(15, x => ToUtf16(x.OriginalString), b => new(FromUtf16(b), UriKind.RelativeOrAbsolute)),
        new Bytes<Version>(16, x => ToUtf16(x.ToString()), b => new(FromUtf16(b))),
    ];

    private delegate void Writing<T>(ref MessagePackWriter writer, T value);

    private delegate T Reading<T>(ref MessagePackReader reader);

    private interface ITagged
    {
        sbyte Tag { get; }
    }

    public static Layout? Find(Type type) => Array.Find(All, layout => layout.Type == type);

    public static string NameOfTag(sbyte tag) =>
        Array.Find(All, layout => (layout as ITagged)?.Tag == tag)?.Type.Name ?? $"a value with the tag {tag}";

    private static float ReadSingle(ref MessagePackReader reader) => reader.NextCode == MessagePackCode.Float32
        ? reader.ReadSingle()
        : throw new InvalidDataException("Expected Single, and found Double.");

    private static UInt128 Pair(long high, long low) => new((ulong)high, (ulong)low);

    private static UInt128 FromDecimal(decimal value)
    {
        Span<int> bits = stackalloc int[4];
        decimal.GetBits(value, bits);
        return Pair((long)bits[3] << 32 | (uint)bits[2], (long)bits[1] << 32 | (uint)bits[0]);
    }

    private static decimal ToDecimal(UInt128 n) => new([(int)n, (int)(n >> 32), (int)(n >> 64), (int)(n >> 96)]);

    private static UInt128 FromGuid(Guid value) => BinaryPrimitives.ReadUInt128BigEndian(value.ToByteArray(true));

    private static Guid ToGuid(UInt128 n)
    {
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, n);
        return new Guid(bytes, bigEndian: true);
    }

    // Unit by unit, since an Encoding would replace a lone surrogate.
    private static byte[] ToUtf16(string text) => [.. text.SelectMany(unit => new[] { (byte)(unit >> 8), (byte)unit })];

    private static string FromUtf16(byte[] bytes) => string.Create(bytes.Length / 2, bytes, static (text, bytes) =>
    {
        for (var i = 0; i < text.Length; i++)
            text[i] = (char)(bytes[2 * i] << 8 | bytes[2 * i + 1]);
    });

    private sealed class Plain<T>(MessagePackType kind, Writing<T> write, Reading<T> read) : Layout<T>
    {
        protected override void WriteValue(ref MessagePackWriter writer, T value, int depth) =>
            write(ref writer, value);

        protected override T ReadValue(ref MessagePackReader reader, int depth)
        {
            Expect(ref reader, kind);
            return read(ref reader);
        }
    }

    private abstract class Tagged<T>(sbyte tag) : Layout<T>, ITagged
    {
        public sbyte Tag => tag;

        protected void WriteTagged(ref MessagePackWriter writer, scoped ReadOnlySpan<byte> bytes)
        {
            writer.WriteExtensionFormatHeader(new ExtensionHeader(tag, bytes.Length));
            bytes.CopyTo(writer.GetSpan(bytes.Length));
            writer.Advance(bytes.Length);
        }

        protected ReadOnlySequence<byte> ReadTagged(ref MessagePackReader reader)
        {
            Expect(ref reader, MessagePackType.Extension);
            var value = reader.ReadExtensionFormat();
            return value.TypeCode == tag ? value.Data : throw Mismatch(NameOfTag(value.TypeCode));
        }
    }

    // The lowest bytes of a big-endian number.
    private sealed class Number<T>(sbyte tag, int size, Func<T, UInt128> pack, Func<UInt128, T> unpack) : Tagged<T>(tag)
    {
        protected override void WriteValue(ref MessagePackWriter writer, T value, int depth)
        {
            Span<byte> bytes = stackalloc byte[16];
            BinaryPrimitives.WriteUInt128BigEndian(bytes, pack(value));
            WriteTagged(ref writer, bytes[^size..]);
        }

        protected override T ReadValue(ref MessagePackReader reader, int depth)
        {
            Span<byte> bytes = stackalloc byte[16];
            var stored = ReadTagged(ref reader);
            if (stored.Length != size)
                throw Mismatch($"{stored.Length} bytes in place of {size}");
            stored.CopyTo(bytes[^size..]);
            return unpack(BinaryPrimitives.ReadUInt128BigEndian(bytes));
        }
    }

    private class Bytes<T>(sbyte tag, Func<T, byte[]> pack, Func<byte[], T> unpack) : Tagged<T>(tag)
    {
        protected override void WriteValue(ref MessagePackWriter writer, T value, int depth)
        {
            RequireDeclaredType(value);
            WriteTagged(ref writer, pack(value));
        }

        protected override T ReadValue(ref MessagePackReader reader, int depth) =>
            unpack(ReadTagged(ref reader).ToArray());
    }

    // UTF-8, unless a lone surrogate would be lost in it.
    private sealed class Text() : Bytes<string>(Utf16Tag, ToUtf16, FromUtf16)
    {
        protected override void WriteValue(ref MessagePackWriter writer, string value, int depth)
        {
            if (HasLoneSurrogate(value))
                base.WriteValue(ref writer, value, depth);
            else
                writer.Write(value);
        }

        protected override string ReadValue(ref MessagePackReader reader, int depth) =>
            reader.NextMessagePackType == MessagePackType.String
                ? reader.ReadString()!
                : base.ReadValue(ref reader, depth);

        private static bool HasLoneSurrogate(ReadOnlySpan<char> text)
        {
            while (text.IndexOfAnyInRange('\uD800', '\uDFFF') is >= 0 and var at)
            {
                if (at + 1 == text.Length || !char.IsSurrogatePair(text[at], text[at + 1]))
                    return true;
                text = text[(at + 2)..];
            }

            return false;
        }
    }
}
