namespace Kindling.Storage;

/// <summary>Whole records of one bucket, side by side in memory or in a spill file.</summary>
internal struct Chunk
{
    /// <summary>The address in memory, or the offset in the file.</summary>
    public long Position;
    public int Length;

    /// <summary>0 while in memory. In a file, less than <see cref="Length"/> means compressed.</summary>
    public int StoredLength;
    public uint Checksum;
    public int Bucket;
    public int Records;
}

/// <summary>Serialised records that can be read any number of times, wherever they lie.</summary>
internal abstract class ChunkSource
{
    public long Bytes { get; protected init; }

    public long Records { get; protected init; }

    /// <summary>
    /// The chunks in order; for a sample, only about one in <paramref name="every"/>, and at least one. Each starts its
    /// array, and is good until the next is asked for.
    /// </summary>
    public abstract IEnumerable<ArraySegment<byte>> Read(int every = 1);
}

/// <summary>Temporary data is gone or damaged. Lineage can make it again.</summary>
internal class DataLostException(string message, Exception? cause = null) : IOException(message, cause);
