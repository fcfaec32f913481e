namespace Kindling.IO;

internal sealed class BinaryRecordsFormat(string path, int recordLength, bool recursive)
    : FileInputFormat<byte[]>(path, recursive)
{
    public const int MaxRecordBytes = 1 << 30;

    // As in Spark: a block, in whole records, whatever number of partitions is wished for.
    internal override long SplitSize(long goal, long blockSize) => Math.Max(1, blockSize / recordLength) * recordLength;

    protected override bool IsSplittable(string path) => true;

    protected override IEnumerable<byte[]> ReadFile(Stream file, FileSplit split, TaskContext context)
    {
        // A wrong length garbles every record, so where that is known none is given out.
        if (file.CanSeek && split.FileLength % recordLength != 0)
            throw Uneven(split.FileLength);

        using var buffered = new BufferedStream(file, (int)Math.Min(64 << 10, split.FileLength));
        for (var offset = split.Start; offset < split.End && buffered.ReadByte() is >= 0 and var first;)
        {
            var record = new byte[recordLength];
            record[0] = (byte)first;
            var count = 1 + buffered.ReadAtLeast(record.AsSpan(1), recordLength - 1, throwOnEndOfStream: false);
            offset += count;
            yield return count == recordLength ? record : throw Uneven(offset);
        }
    }

    private InvalidDataException Uneven(long length) => new(
        $"Expected a record of {recordLength} bytes at byte {length - length % recordLength}, and found the last " +
        $"{length % recordLength}: the file is cut short, or its records have another length.");
}
