using System.Buffers.Binary;
using System.IO.Hashing;

namespace Kindling.IO;

/// <summary>Pieces of a file that are followed by their CRC-32.</summary>
internal static class Checksums
{
    public static ArraySegment<byte> Take(FileCursor cursor, int count, string what)
    {
        var offset = cursor.Position;
        var bytes = cursor.TakeClaimed(count < 0 ? count : count + (long)sizeof(uint), int.MaxValue, what);
        return Crc32.HashToUInt32(bytes[..count]) == BinaryPrimitives.ReadUInt32BigEndian(bytes[count..])
            ? bytes[..count]
            : throw new InvalidDataException($"{what} at byte {offset} does not match its checksum: it is damaged.");
    }

    public static void Write(Stream file, ReadOnlySpan<byte> bytes)
    {
        Span<byte> checksum = stackalloc byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(checksum, Crc32.HashToUInt32(bytes));
        file.Write(bytes);
        file.Write(checksum);
    }
}
