namespace Kindling.IO;

internal sealed class WholeTextFormat(string path, TextOptions options)
    : WholeFilesFormat<string>(path, options.Recursive)
{
    private const int MaxBytes = TextOptions.MaxStringBytes;

    protected override long SplitSize(long totalBytes, int files, int minPartitions, SparkContext context) =>
        (totalBytes + minPartitions - 1) / minPartitions;

    protected override string ReadContent(FileSplit file, TaskContext task) =>
        file.FileLength == 0 ? "" : file.Read<string>(task, stream => [Decode(stream, file, task)]).Single();

    private string Decode(Stream stream, FileSplit file, TaskContext task)
    {
        using var text = new SplitText(stream, CompressionCodec.OfFile(file.Path), 0, long.MaxValue, options);
        using var bytes = new MemoryStream(file.FileLength <= MaxBytes ? (int)file.FileLength : 0);
        if (file.FileLength > MaxBytes || !text.Bytes.TryCopyTo(bytes, MaxBytes))
        {
            throw new InvalidDataException(
                $"It is longer than the limit of {MaxBytes} bytes for one string. Use TextFile or BinaryFiles.");
        }

        var decoder = new TextDecoder(text, problem => file.Warn(task, "encoding", problem));
        return decoder.GetString(bytes.Content(), offset: 0);
    }
}
