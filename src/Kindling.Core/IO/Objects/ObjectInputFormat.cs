namespace Kindling.IO;

/// <summary>Object files. Where they are not <paramref name="splittable"/>, each file is one partition.</summary>
internal sealed class ObjectInputFormat<T>(string path, bool recursive = false, bool splittable = true)
    : FileInputFormat<T>(path, recursive)
{
    internal override bool DecompressesByName => false;

    // Even a file without records has a header, so an empty one was cut.
    internal override bool ReadsEmptyFiles => true;

    // Spark's object files are SequenceFiles, and have their smallest split.
    internal override long SplitSize(long goal, long blockSize) =>
        Math.Max(SequenceHeader.SyncInterval, base.SplitSize(goal, blockSize));

    protected override bool IsSplittable(string path) => splittable;

    protected override IEnumerable<T> ReadFile(Stream file, FileSplit split, TaskContext context) =>
        ObjectRecords.Read<T>(file, split.Start, split.End);
}
