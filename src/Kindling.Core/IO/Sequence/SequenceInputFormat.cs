namespace Kindling.IO;

internal sealed class SequenceInputFormat<TKey, TValue>(string path, SequenceFileOptions options)
    : FileInputFormat<(TKey Key, TValue Value)>(path, options.Recursive)
{
    internal override bool DecompressesByName => false;

    internal override long SplitSize(long goal, long blockSize) =>
        Math.Max(SequenceHeader.SyncInterval, base.SplitSize(goal, blockSize));

    protected override bool IsSplittable(string path) => true;

    protected override IEnumerable<(TKey Key, TValue Value)> ReadFile(
        Stream file, FileSplit split, TaskContext context) =>
        SequenceRecords.Read<TKey, TValue>(file, split.Start, split.End, options);
}
