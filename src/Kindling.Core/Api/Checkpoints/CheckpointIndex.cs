using System.Buffers.Binary;
using System.Globalization;
using Kindling.IO;

namespace Kindling.Api;

/// <summary>
/// The file that says which parts a checkpoint has, so that a missing one is noticed: the magic number, a version
/// byte, the number of parts in 4 bytes, each part's length in 8, and a CRC-32 of all that. Numbers are big-endian.
/// </summary>
internal sealed class CheckpointIndex(long[] lengths)
{
    public const string FileName = "_checkpoint";

    private const byte Version = 1;
    private const int HeadBytes = 8 + 1 + sizeof(int);

    public long[] Lengths => lengths;

    private static ReadOnlySpan<byte> Magic =>
        [0x89, (byte)'K', (byte)'I', (byte)'N', (byte)'D', (byte)'C', (byte)'K', (byte)'P'];

    public static string PartName(int partition) =>
        string.Create(CultureInfo.InvariantCulture, $"part-{partition:D5}");

    /// <exception cref="InvalidDataException">The file is cut, damaged or of another kind.</exception>
    public static CheckpointIndex Read(Stream file)
    {
        var cursor = new FileCursor(file);
        var head = cursor.Peek(HeadBytes).AsSpan();
        if (head.Length < HeadBytes || !head.StartsWith(Magic))
            throw Signatures.Expected("the index of a checkpoint", head[..Math.Min(head.Length, HeadBytes)]);
        if (head[Magic.Length] is var version and not Version)
            throw new InvalidDataException(
                $"Expected version {Version}, and found {version}. It is damaged, or a newer Kindling wrote it.");
        var size = HeadBytes + (sizeof(long) * (long)BinaryPrimitives.ReadUInt32BigEndian(head[(Magic.Length + 1)..]));
        if (size + sizeof(uint) != cursor.Length || size > Array.MaxLength)
            throw new InvalidDataException($"It should have {size + sizeof(uint)} bytes, but has {cursor.Length}.");

        var bytes = Checksums.Take(cursor, (int)size, "The index").AsSpan(HeadBytes);
        var lengths = new long[bytes.Length / sizeof(long)];
        for (var i = 0; i < lengths.Length; i++)
            lengths[i] = BinaryPrimitives.ReadInt64BigEndian(bytes[(i * sizeof(long))..]);
        return new(lengths);
    }

    public void Write(Stream file)
    {
        var bytes = new byte[HeadBytes + (sizeof(long) * lengths.Length)].AsSpan();
        Magic.CopyTo(bytes);
        bytes[Magic.Length] = Version;
        BinaryPrimitives.WriteInt32BigEndian(bytes[(Magic.Length + 1)..], lengths.Length);
        for (var i = 0; i < lengths.Length; i++)
            BinaryPrimitives.WriteInt64BigEndian(bytes[(HeadBytes + (i * sizeof(long)))..], lengths[i]);
        Checksums.Write(file, bytes);
    }
}
