using ParquetSharp;
using ParquetSharp.IO;

namespace Kindling.Formats;

internal sealed class ParquetOutputFormat<T>(string path, Compression codec, bool overwrite, ParquetOptions options)
    : RecordOutputFormat<T>("Parquet", path, Compression.None, overwrite)
{
    private const int BatchBytes = 256 << 10;

    private readonly (ParquetSharp.Compression Codec, string Extension) _stored = codec switch
    {
        Compression.None => (ParquetSharp.Compression.Uncompressed, ".parquet"),
        Compression.Snappy => (ParquetSharp.Compression.Snappy, ".snappy.parquet"),
        Compression.Gzip => (ParquetSharp.Compression.Gzip, ".gz.parquet"),
        Compression.Zstd => (ParquetSharp.Compression.Zstd, ".zstd.parquet"),
        Compression.Lz4 => (ParquetSharp.Compression.Lz4, ".lz4raw.parquet"),
        _ => throw new ArgumentException(
            $"Parquet has no {codec} codec. Use Snappy, Zstd, Gzip, Lz4 or None.", nameof(codec)),
    };

    public DataType Columns { get; set; } = DataType.Unknown;

    protected override string Extension => _stored.Extension;

    protected override void WriteRecords(IEnumerable<T> records, Stream file)
    {
        using var view = new StreamView(file);
        using var output = new ManagedOutputStream(view, leaveOpen: true);
        using var builder = new WriterPropertiesBuilder();
        using var properties =
            builder.Compression(_stored.Codec).EnablePageChecksum().EnableStoreDecimalAsInteger().Build();
        using var shredder = new ParquetShredder(Columns);
        try
        {
            using var writer = new ParquetFileWriter(output, shredder.Schema, properties);
            WriteRows(records.Select(Tables.Splitter<T>(Columns)), shredder, writer);
            writer.Close();
        }
        catch (ParquetException)
        {
            view.ThrowIfFailed();
            throw;
        }
    }

    private void WriteRows(IEnumerable<object?[]> rows, ParquetShredder shredder, ParquetFileWriter writer)
    {
        RowGroupWriter? group = null;
        var groupBytes = 0L;
        foreach (var row in rows)
        {
            shredder.Add(row);
            if (shredder.Bytes < Math.Min(BatchBytes, options.RowGroupBytes - groupBytes))
                continue;
            groupBytes += shredder.Bytes;
            shredder.Flush(group ??= writer.AppendBufferedRowGroup());
            if (groupBytes < options.RowGroupBytes)
                continue;
            group.Close();
            (group, groupBytes) = (null, 0);
        }

        if (shredder.Bytes > 0)
            shredder.Flush(group ?? writer.AppendBufferedRowGroup());
    }
}
