namespace Kindling.IO;

internal sealed class SequenceOutputFormat<TKey, TValue> : FileOutputFormat<(TKey Key, TValue Value)>
{
    private readonly Compression _codec;
    private readonly SequenceFileOptions _options;

    /// <exception cref="ArgumentException">The keys or the values have no Writable.</exception>
    public SequenceOutputFormat(string path, Compression codec, bool overwrite, SequenceFileOptions options)
        : base(path, Compression.None, overwrite)
    {
        (_codec, _options) = (CompressionCodec.Checked(codec), options);
        var writables = new Writables(options.Converters);
        writables.ForWriting(typeof(TKey));
        writables.ForWriting(typeof(TValue));
    }

    protected override void WriteFile(
        IEnumerable<(TKey Key, TValue Value)> records, Stream file, TaskContext context) =>
        SequenceRecords.Write(records, file, _codec, _options);
}
