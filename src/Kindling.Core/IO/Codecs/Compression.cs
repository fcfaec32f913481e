namespace Kindling;

/// <summary>A codec for files, in the framing that Hadoop and Spark read and write.</summary>
public enum Compression
{
    /// <summary>Not compressed.</summary>
    None = 0,

    /// <summary>gzip, <c>.gz</c>.</summary>
    Gzip = 1,

    /// <summary>bzip2, <c>.bz2</c>: slow, but the one codec whose text files are read in parallel splits.</summary>
    BZip2 = 2,

    /// <summary>A zlib stream, <c>.deflate</c>: Hadoop's default codec.</summary>
    Deflate = 3,

    /// <summary>Snappy in Hadoop's blocks, <c>.snappy</c>.</summary>
    Snappy = 4,

    /// <summary>LZ4 in Hadoop's blocks, <c>.lz4</c>; not the format of the <c>lz4</c> program.</summary>
    Lz4 = 5,

    /// <summary>Zstandard, <c>.zst</c>.</summary>
    Zstd = 6,
}
