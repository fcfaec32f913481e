using Avro;

namespace Kindling.Formats;

internal sealed class AvroInputFormat<T>(string path, AvroOptions options) : RecordInputFormat<T>(path, options)
{
    protected override bool RefusesEmptyFiles => true;

    protected override IEnumerable<T> ReadFile(Stream file, FileSplit split, TaskContext task)
    {
        using var blocks = new AvroBlocks(file, split.Start, split.End);
        var (builder, fields) = Bind(blocks, FoldersOf(split));
        var input = new AvroInput();
        while (blocks.TryRead(out var count, out var bytes))
        {
            input.Reset(bytes);
            for (var i = 0L; i < count; i++)
                yield return Read(input, builder, fields, i, blocks.Offset);
            if (!input.AtEnd)
                throw new InvalidDataException(
                    $"The block at byte {blocks.Offset} is longer than its {count} records: it is damaged.");
        }
    }

    private static T Read(AvroInput input, RecordBuilder<T> builder, AvroField[] fields, long index, long offset)
    {
        try
        {
            input.StartRecord();
            for (var i = 0; i < fields.Length; i++)
                fields[i].Read(input, depth: 0, builder.Columns[i]);
            return builder.Build();
        }
        catch (MismatchException e)
        {
            throw e.Reading($"Record {index + 1} of the block at byte {offset}");
        }
    }

    private (RecordBuilder<T>, AvroField[]) Bind(AvroBlocks blocks, FolderColumn[] folders)
    {
        try
        {
            var schema = AvroSchemas.Parse(
                blocks.Metadata("avro.schema") ?? throw new MismatchException("it has no schema"));
            (string Name, Schema Schema)[] columns = schema is RecordSchema record
                ? [.. record.Fields.Select(field => (field.Name, field.Schema))]
                : [(Tables.SingleColumn, schema)];
            var builder = new RecordBuilder<T>([.. columns.Select(column => column.Name)], folders);
            builder.Declare(() => AvroSchemas.TypesOf(columns.Select(column => column.Schema)));
            var decoders = new AvroDecoders(Temporal.For(options, blocks.Metadata));
            return (builder, [.. columns.Select(
                (column, i) => decoders.Field(column.Name, column.Schema, builder.Columns[i]?.Mapper))]);
        }
        catch (MismatchException e)
        {
            throw e.Reading("Its header");
        }
    }
}
