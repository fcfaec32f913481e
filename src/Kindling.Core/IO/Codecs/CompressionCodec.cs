namespace Kindling.IO;

/// <summary>A compression format. Its library is loaded only when a stream is opened.</summary>
internal abstract class CompressionCodec(Compression kind, string extension, string hadoopName)
{
    private const string HadoopPackage = "org.apache.hadoop.io.compress.";

    private static readonly CompressionCodec[] All =
        [new GzipCodec(), new BZip2Codec(), new DeflateCodec(), new SnappyCodec(), new Lz4Codec(), new ZstdCodec()];

    public Compression Kind => kind;

    public string Extension => extension;

    public string HadoopClass => HadoopPackage + hadoopName;

    /// <summary>The codec, or null for <see cref="Compression.None"/>.</summary>
    public static CompressionCodec? Of(Compression codec) => codec == Compression.None
        ? null
        : Array.Find(All, known => known.Kind == codec)
            ?? throw new ArgumentOutOfRangeException(nameof(codec), codec, "There is no such codec.");

    /// <exception cref="ArgumentOutOfRangeException">The value is none of the enum's.</exception>
    public static Compression Checked(Compression codec) => Of(codec)?.Kind ?? Compression.None;

    /// <summary>The codec that a file's extension names, in any case, or null.</summary>
    public static CompressionCodec? OfFile(string path) =>
        path.EndsWith(".gzip", StringComparison.OrdinalIgnoreCase) ? Of(Compression.Gzip)
        : path.EndsWith(".zstd", StringComparison.OrdinalIgnoreCase) ? Of(Compression.Zstd)
        : Array.Find(All, codec => path.EndsWith(codec.Extension, StringComparison.OrdinalIgnoreCase));

    public static CompressionCodec? OfHadoopClass(string name) => name == HadoopPackage + "DeflateCodec"
        ? Of(Compression.Deflate)
        : Array.Find(All, codec => codec.HadoopClass == name);

    /// <summary>
    /// Reads all of the source, through concatenated members, and leaves it open. Damage, a cut and trailing bytes
    /// give an <see cref="InvalidDataException"/>.
    /// </summary>
    public abstract Stream Decompress(Stream source);

    /// <summary>Disposing the result completes the data, even if there is none, and leaves the target open.</summary>
    public abstract Stream Compress(Stream target);

    /// <summary>Replaces the content of <paramref name="target"/> with the compressed bytes.</summary>
    public virtual void Compress(ReadOnlySpan<byte> bytes, MemoryStream target)
    {
        target.SetLength(0);
        using var stream = Compress(target);
        stream.Write(bytes);
    }

    /// <summary>Replaces the content of <paramref name="target"/>, which grows only as data really arrives.</summary>
    public void Decompress(ArraySegment<byte> bytes, MemoryStream target, int limit)
    {
        target.SetLength(0);
        using var stream = Decompress(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count));
        if (!stream.TryCopyTo(target, limit))
            throw new InvalidDataException($"The {kind} data expands to more than the limit of {limit} bytes.");
    }
}
