using System.Buffers.Binary;

namespace Kindling.Benchmarks;

/// <summary>5 million records of 100 bytes, sorted by their 10-byte keys and ranked.</summary>
internal sealed class RecordSort : Workload
{
    private const int Count = 5_000_000;

    private static readonly Comparer<byte[]> ByContent =
        Comparer<byte[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b));

    public override string Name => "recordsort";

    public override long Checksum => -5645649389322169847;

    public override double Target => 2;

    public override long Kindling(SparkContext sc) =>
        Numbers(sc, Count)
            .Map(Record)
            .SortByKey()
            .ZipWithIndex()
            .Map(ranked => Digest(ranked.Item1.Value, ranked.Item2))
            .Reduce((a, b) => a + b);

    public override long Plinq() =>
        Total(
            Numbers(Count)
                .Select(i => Record(i))
                .OrderBy(record => record.Key, ByContent)
                .Select((record, rank) => Digest(record.Value, rank)));

    public override long Loop()
    {
        var (keys, values) = (new byte[Count][], new byte[Count][]);
        for (var i = 0; i < Count; i++)
            (keys[i], values[i]) = Record(i);
        Array.Sort(keys, values, ByContent);
        var sum = 0L;
        for (var rank = 0; rank < Count; rank++)
            sum += Digest(values[rank], rank);
        return sum;
    }

    private static (byte[] Key, byte[] Value) Record(long i)
    {
        var (key, value) = (new byte[10], new byte[90]);
        BinaryPrimitives.WriteInt64LittleEndian(key, Mix(i));
        BinaryPrimitives.WriteInt16LittleEndian(key.AsSpan(8), (short)Mix(~i));
        value.AsSpan().Fill((byte)i);
        BinaryPrimitives.WriteInt64LittleEndian(value, i);
        return (key, value);
    }

    private static long Digest(byte[] value, long rank) =>
        (rank * BinaryPrimitives.ReadInt64LittleEndian(value)) + value[^1];
}
