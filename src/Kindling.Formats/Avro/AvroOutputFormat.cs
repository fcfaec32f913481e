using Avro.IO;
using Kindling.IO;

namespace Kindling.Formats;

internal sealed class AvroOutputFormat<T>(string path, Compression codec, bool overwrite)
    : RecordOutputFormat<T>("Avro", path, Compression.None, overwrite)
{
    private const int BlockBytes = 64_000;

    private readonly string _codecName = AvroCodecs.NameOf(codec);
    private DataType _columns = DataType.Unknown;
    private string _schema = "";

    protected override string Extension => codec == Compression.None ? ".avro" : $".{_codecName}.avro";

    /// <exception cref="ArgumentException">Avro cannot describe the columns.</exception>
    public void Declare(DataType columns) => (_columns, _schema) = (columns, AvroEncoding.SchemaOf(columns));

    protected override void WriteRecords(IEnumerable<T> records, Stream file)
    {
        using var buffered = new BufferedStream(file, BlockBytes);
        using MemoryStream block = new(), compressed = new();
        var (output, encoder) = (new BinaryEncoder(buffered), new BinaryEncoder(block));
        var marker = Guid.NewGuid().ToByteArray();
        WriteHeader(output, marker);
        var count = 0;
        foreach (var row in records.Select(Tables.Splitter<T>(_columns)))
        {
            AvroEncoding.WriteFields(encoder, _columns, row);
            count++;
            if (block.Length >= BlockBytes)
                EndBlock();
        }

        if (count > 0)
            EndBlock();

        void EndBlock()
        {
            if (block.Length > AvroBlocks.MaxBlockBytes / 2)
                throw new MismatchException($"it is beyond the limit of {AvroBlocks.MaxBlockBytes / 2} bytes");
            var stored = AvroCodecs.Compress(codec, block.Content(), compressed);
            output.WriteLong(count);
            output.WriteBytes(stored.Array, stored.Offset, stored.Count);
            output.WriteFixed(marker);
            block.SetLength(count = 0);
        }
    }

    private void WriteHeader(BinaryEncoder output, byte[] marker)
    {
        output.WriteFixed(AvroBlocks.Magic.ToArray());
        output.SetItemCount(2);
        foreach (var text in (string[])["avro.schema", _schema, "avro.codec", _codecName])
            output.WriteString(text);
        output.WriteMapEnd();
        output.WriteFixed(marker);
    }
}
