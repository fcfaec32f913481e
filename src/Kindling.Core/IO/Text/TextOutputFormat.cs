namespace Kindling.IO;

internal sealed class TextOutputFormat<T>(string path, Compression codec, bool overwrite)
    : FileOutputFormat<T>(path, codec, overwrite)
{
    protected override void WriteFile(IEnumerable<T> records, Stream file, TaskContext context)
    {
        var writer = new LineWriter(file);
        foreach (var record in records)
            writer.WriteLine(record);
        writer.Flush();
    }
}
