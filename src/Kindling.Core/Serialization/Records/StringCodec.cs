using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace Kindling.Serialization;

/// <summary>
/// A count (0 for null, 2n + 1 for n Latin-1 bytes, 2n + 2 for n UTF-16 units), then the text. Equal strings give
/// equal bytes.
/// </summary>
internal sealed class StringCodec() : Codec<string?>(isImmutable: true)
{
    public static void WriteString(ByteWriter writer, string? value)
    {
        if (value is null)
        {
            writer.WriteCount(0);
            return;
        }

        var start = writer.Length;
        writer.WriteCount(2 * value.Length + 1);
        if (TryNarrow(value, writer.Append(value.Length)))
            return;
        writer.Length = start;
        writer.WriteCount(2 * value.Length + 2);
        writer.WriteBytes(MemoryMarshal.AsBytes(value.AsSpan()));
    }

    public static string? ReadString(ByteReader reader)
    {
        var header = reader.ReadCount();
        if ((header & 1) != 0)
            return Encoding.Latin1.GetString(reader.ReadBytes(header >> 1));
        return header == 0 ? null : new string(MemoryMarshal.Cast<byte, char>(reader.ReadBytes(header - 2)));
    }

    public override void Write(ByteWriter writer, string? value) => WriteString(writer, value);

    public override string? Read(ByteReader reader) => ReadString(reader);

    public override string? Copy(string? value) => value;

    public override long HeapSize(string? value) => value is null ? 0 : HeapEstimate.OfString(value.Length);

    private static bool TryNarrow(ReadOnlySpan<char> text, Span<byte> bytes)
    {
        if (text.Length >= 8 && Vector128.IsHardwareAccelerated)
            return TryNarrowBlocks(MemoryMarshal.Cast<char, ushort>(text), bytes);
        var seen = 0;
        for (var i = 0; i < text.Length; i++)
        {
            seen |= text[i];
            bytes[i] = (byte)text[i];
        }

        return seen <= byte.MaxValue;
    }

    // Eight characters a step. The last step overlaps the one before it, so that no tail is left.
    private static bool TryNarrowBlocks(ReadOnlySpan<ushort> text, Span<byte> bytes)
    {
        var seen = Vector128<ushort>.Zero;
        for (var next = 0; next < text.Length; next += 8)
        {
            var at = Math.Min(next, text.Length - 8);
            var block = Vector128.Create(text.Slice(at, 8));
            seen |= block;
            MemoryMarshal.Write(bytes.Slice(at, 8), Vector128.Narrow(block, block).AsUInt64().ToScalar());
        }

        return seen >>> 8 == Vector128<ushort>.Zero;
    }
}
