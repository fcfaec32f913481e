namespace Kindling.Formats;

internal sealed class JsonOutputFormat<T>(string path, Compression codec, bool overwrite, JsonOptions options)
    : RecordOutputFormat<T>("JSON", path, codec, overwrite)
{
    protected override string Extension => ".json";

    protected override void WriteRecords(IEnumerable<T> records, Stream file)
    {
        using var buffered = new BufferedStream(file, 64 << 10);
        using var writer = new JsonLineWriter(buffered, options);
        foreach (var record in records)
            writer.WriteLine(record);
    }
}
