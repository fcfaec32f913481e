using System.Buffers;
using System.Buffers.Binary;

namespace Kindling.Formats;

/// <summary>
/// Java's serialisation of a <c>byte[][]</c>, in which PySpark's batches are wrapped. No other class is read.
/// </summary>
internal static class JavaByteArrays
{
    // The stream's magic and version, then an array with its class: name, serial version, flags, no fields, no base.
    private static ReadOnlySpan<byte> Outer =>
    [
        0xAC, 0xED, 0, 5, 0x75, 0x72, 0, 3, (byte)'[', (byte)'[', (byte)'B',
        0x4B, 0xFD, 0x19, 0x15, 0x67, 0x67, 0xDB, 0x37, 2, 0, 0, 0x78, 0x70,
    ];

    private static ReadOnlySpan<byte> FirstInner =>
        [0x75, 0x72, 0, 2, (byte)'[', (byte)'B', 0xAC, 0xF3, 0x17, 0xF8, 0x06, 0x08, 0x54, 0xE0, 2, 0, 0, 0x78, 0x70];

    // An array whose class is the third object of the stream.
    private static ReadOnlySpan<byte> LaterInner => [0x75, 0x71, 0, 0x7E, 0, 2];

    public static byte[] Write(byte[][] arrays)
    {
        var output = new ArrayBufferWriter<byte>();
        WriteHead(Outer, arrays.Length);
        for (var i = 0; i < arrays.Length; i++)
        {
            WriteHead(i == 0 ? FirstInner : LaterInner, arrays[i].Length);
            output.Write(arrays[i]);
        }

        return output.WrittenSpan.ToArray();

        void WriteHead(ReadOnlySpan<byte> head, int length)
        {
            output.Write(head);
            BinaryPrimitives.WriteInt32BigEndian(output.GetSpan(sizeof(int)), length);
            output.Advance(sizeof(int));
        }
    }

    public static List<ArraySegment<byte>> Read(ArraySegment<byte> rest)
    {
        if (!rest.AsSpan().StartsWith(Outer))
        {
            throw new MismatchException(rest.AsSpan().StartsWith(Outer[..4])
                ? "expected pickled batches, and found other Java-serialised objects, which only a JVM can read"
                : "expected pickled batches, and found other bytes. Read them with SequenceFile");
        }

        var arrays = new List<ArraySegment<byte>>();
        for (var count = ReadHead(Outer, ref rest); arrays.Count < count;)
        {
            var length = ReadHead(arrays.Count == 0 ? FirstInner : LaterInner, ref rest);
            arrays.Add(rest[..length]);
            rest = rest[length..];
        }

        return rest.Count == 0 ? arrays : throw Damaged();
    }

    private static int ReadHead(ReadOnlySpan<byte> head, ref ArraySegment<byte> rest)
    {
        if (!rest.AsSpan().StartsWith(head)
            || !BinaryPrimitives.TryReadInt32BigEndian(rest[head.Length..], out var length))
            throw Damaged();
        rest = rest[(head.Length + sizeof(int))..];
        return (uint)length <= (uint)rest.Count ? length : throw Damaged();
    }

    private static MismatchException Damaged() => new("the array of pickled batches is cut short or damaged");
}
