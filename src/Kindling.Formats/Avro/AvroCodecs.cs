using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Kindling.IO;
using Snappier;

namespace Kindling.Formats;

/// <summary>
/// The codecs of Avro's blocks. Its deflate has no zlib wrapper, and its Snappy has a CRC-32 after it.
/// </summary>
internal static class AvroCodecs
{
    // Snappy's longest copy is 64 bytes, and takes three to say.
    private const int MaxSnappyRatio = 22;

    public static string NameOf(Compression codec) => codec switch
    {
        Compression.None => "null",
        Compression.Deflate => "deflate",
        Compression.Snappy => "snappy",
        Compression.BZip2 => "bzip2",
        Compression.Zstd => "zstandard",
        _ => throw new ArgumentException(
            $"Avro has no {codec} codec. Use Snappy, Deflate, Zstd, BZip2 or None.", nameof(codec)),
    };

    public static ArraySegment<byte> Compress(Compression codec, ArraySegment<byte> raw, MemoryStream target)
    {
        target.SetLength(0);
        switch (codec)
        {
            case Compression.None:
                return raw;
            case Compression.Deflate:
                using (var deflate = new DeflateStream(target, CompressionLevel.Optimal, leaveOpen: true))
                    deflate.Write(raw);
                break;
            case Compression.Snappy:
                target.SetLength(Snappy.GetMaxCompressedLength(raw.Count) + sizeof(uint));
                var length = Snappy.Compress(raw, target.Content());
                BinaryPrimitives.WriteUInt32BigEndian(target.Content()[length..], Crc32.HashToUInt32(raw));
                target.SetLength(length + sizeof(uint));
                break;
            default:
                CompressionCodec.Of(codec)!.Compress(raw, target);
                break;
        }

        return target.Content();
    }

    public static ArraySegment<byte> Decompress(string codec, ArraySegment<byte> stored, MemoryStream target)
    {
        target.SetLength(0);
        switch (codec)
        {
            case "null":
                return stored;
            case "deflate":
                Inflate(stored, target);
                break;
            case "snappy":
                Unsnap(stored, target);
                break;
            case "xz":
                Unxz(stored, target);
                break;
            case "bzip2" or "zstandard":
                CompressionCodec.Of(codec == "bzip2" ? Compression.BZip2 : Compression.Zstd)!
                    .Decompress(stored, target, AvroBlocks.MaxBlockBytes);
                break;
            default:
                throw new InvalidDataException(
                    $"Its codec is {ValueText.Describe(codec)}; null, deflate, snappy, bzip2, " +
                    "xz and zstandard are supported.");
        }

        return target.Content();
    }

    private static void Inflate(ArraySegment<byte> stored, MemoryStream target) =>
        Expand(new DeflateStream(Open(stored), CompressionMode.Decompress), target);

    private static void Unxz(ArraySegment<byte> stored, MemoryStream target)
    {
        try
        {
            Expand(new SharpCompress.Compressors.Xz.XZStream(Open(stored)), target);
        }
        catch (Exception e) when (e is not (InvalidDataException or OutOfMemoryException))
        {
            // The library has no one exception for bad data.
            throw new InvalidDataException("Its xz data is damaged.", e);
        }
    }

    private static MemoryStream Open(ArraySegment<byte> bytes) => new(bytes.Array!, bytes.Offset, bytes.Count);

    private static void Expand(Stream source, MemoryStream target)
    {
        using var decoded = source;
        if (!decoded.TryCopyTo(target, AvroBlocks.MaxBlockBytes))
            throw new InvalidDataException($"It expands to more than the limit of {AvroBlocks.MaxBlockBytes} bytes.");
    }

    private static void Unsnap(ReadOnlySpan<byte> stored, MemoryStream target)
    {
        try
        {
            var length = Snappy.GetUncompressedLength(stored[..^sizeof(uint)]);
            if (length >= 0 && length <= Math.Min(AvroBlocks.MaxBlockBytes, (long)MaxSnappyRatio * stored.Length))
            {
                target.SetLength(length);
                var checksum = BinaryPrimitives.ReadUInt32BigEndian(stored[^sizeof(uint)..]);
                if ((length == 0 || Snappy.Decompress(stored[..^sizeof(uint)], target.Content()) == length)
                    && Crc32.HashToUInt32(target.Content()) == checksum)
                {
                    return;
                }
            }
        }
        catch (Exception e) when (e is InvalidOperationException or ArgumentException)
        {
            throw new InvalidDataException("Its Snappy data is damaged.", e);
        }

        throw new InvalidDataException("Its Snappy data has a wrong length or checksum.");
    }
}
