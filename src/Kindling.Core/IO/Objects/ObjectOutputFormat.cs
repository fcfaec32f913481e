namespace Kindling.IO;

internal sealed class ObjectOutputFormat<T> : FileOutputFormat<T>
{
    private readonly Compression _codec;

    /// <exception cref="ArgumentException">No record of the type can be stored.</exception>
    public ObjectOutputFormat(string path, Compression codec = Compression.None, bool overwrite = false)
        : base(path, Compression.None, overwrite)
    {
        _codec = CompressionCodec.Checked(codec);
        if (Layouts.Refusal<T>() is { } refusal)
            throw new ArgumentException(refusal);
    }

    protected override void WriteFile(IEnumerable<T> records, Stream file, TaskContext context) =>
        ObjectRecords.Write(records, file, _codec);
}
