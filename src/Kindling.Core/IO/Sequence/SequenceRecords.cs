namespace Kindling.IO;

/// <summary>SequenceFiles as typed pairs.</summary>
internal static class SequenceRecords
{
    public static IEnumerable<(TKey Key, TValue Value)> Read<TKey, TValue>(
        Stream file, long start, long end, SequenceFileOptions options)
    {
        var records = new SequenceReader(file, start, end);
        var writables = new Writables(options.Converters);
        var keys = ConverterFor(records.Header.KeyClass, typeof(TKey), "keys", writables);
        var values = ConverterFor(records.Header.ValueClass, typeof(TValue), "values", writables);
        var reader = new WritableReader();
        while (records.TryRead(out var key, out var value))
        {
            (TKey Key, TValue Value) pair;
            try
            {
                pair.Key = Writables.Read<TKey>(keys, reader.Reset(key));
                pair.Value = Writables.Read<TValue>(values, reader.Reset(value));
            }
            catch (InvalidDataException e)
            {
                throw records.At(e);
            }

            yield return pair;
        }
    }

    public static void Write<TKey, TValue>(
        IEnumerable<(TKey Key, TValue Value)> pairs, Stream file, Compression codec, SequenceFileOptions options)
    {
        var writables = new Writables(options.Converters);
        var (keys, values) = (writables.ForWriting(typeof(TKey)), writables.ForWriting(typeof(TValue)));
        var inBlocks = codec != Compression.None && !options.CompressEachRecord;
        var header = new SequenceHeader(
            keys.ClassName, values.ClassName, CompressionCodec.Of(codec), inBlocks, SequenceHeader.NewMarker());
        using var records = new SequenceWriter(file, header);
        var writer = new WritableWriter();
        foreach (var (key, value) in pairs)
        {
            Writables.Write(keys, writer, key);
            var keyLength = writer.Written.Length;
            Writables.Write(values, writer, value);
            records.Write(writer.Written[..keyLength], writer.Written[keyLength..]);
            writer.Clear();
        }

        records.Complete();
    }

    private static WritableConverter ConverterFor(string className, Type type, string part, Writables writables)
    {
        try
        {
            return writables.ForReading(className, type);
        }
        catch (InvalidDataException e)
        {
            throw new InvalidDataException($"The {part} that its header declares do not fit. {e.Message}", e);
        }
    }
}
