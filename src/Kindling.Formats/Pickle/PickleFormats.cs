using Kindling.IO;

namespace Kindling.Formats;

internal sealed class PickleInputFormat<T>(string path) : FileInputFormat<T>(path)
{
    internal override bool DecompressesByName => false;

    protected override bool IsSplittable(string path) => true;

    protected override IEnumerable<T> ReadFile(Stream file, FileSplit split, TaskContext context)
    {
        var count = 0L;
        foreach (var (_, value) in SequenceRecords.Read<NullWritable, byte[]>(file, split.Start, split.End, new()))
        {
            foreach (var batch in Naming(() => JavaByteArrays.Read(value)))
            {
                foreach (var record in Naming(() => Batch(batch)))
                {
                    yield return Naming(() => Mapper.Of<T>().From(record));
                    count++;
                }
            }
        }

        TResult Naming<TResult>(Func<TResult> step)
        {
            try
            {
                return step();
            }
            catch (MismatchException e)
            {
                throw e.Reading($"Record {count + 1} from byte {split.Start} on");
            }
        }
    }

    private static IReadOnlyList<object?> Batch(ArraySegment<byte> bytes) => Unpickler.Load(bytes) switch
    {
        IReadOnlyList<object?> records => records,
        var other => throw MismatchException.Expected("a pickled list of records", other),
    };
}

internal sealed class PickleOutputFormat<T>(string path, int batchSize, bool overwrite)
    : RecordOutputFormat<T>("a pickle", path, Compression.None, overwrite)
{
    // PySpark hands its batches to saveAsObjectFile, which groups by ten again.
    private const int BatchesPerValue = 10;

    protected override void WriteRecords(IEnumerable<T> records, Stream file)
    {
        var values = records.Select(record => Mapper.Of<T>().ToValue(record))
            .Chunk(batchSize)
            .Select(batch => Pickler.Dump([.. batch]))
            .Chunk(BatchesPerValue)
            .Select(batches => (default(NullWritable), JavaByteArrays.Write(batches)));
        SequenceRecords.Write(values, file, Compression.None, new());
    }
}
