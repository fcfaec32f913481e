using Kindling.IO;

namespace Kindling.Api;

internal sealed class BinaryFilesFormat(string path, bool recursive)
    : WholeFilesFormat<PortableDataStream>(path, recursive)
{
    // Spark's defaults for spark.files.openCostInBytes and spark.files.maxPartitionBytes.
    private const long OpenCost = 4 << 20;
    private const long MaxSplitBytes = 128 << 20;

    protected override long SplitSize(long totalBytes, int files, int minPartitions, SparkContext context)
    {
        var share = (totalBytes + files * OpenCost) / Math.Max(context.DefaultParallelism, minPartitions);
        return Math.Clamp(share, OpenCost, MaxSplitBytes);
    }

    protected override PortableDataStream ReadContent(FileSplit file, TaskContext task) =>
        new(file.Path, file.FileLength);
}
