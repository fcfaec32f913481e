namespace Kindling.Formats;

/// <summary>Files of records that go through a <see cref="Mapper"/>, whose refusals get the format's name.</summary>
internal abstract class RecordOutputFormat<T>(string format, string path, Compression codec, bool overwrite)
    : FileOutputFormat<T>(path, codec, overwrite)
{
    protected sealed override void WriteFile(IEnumerable<T> records, Stream file, TaskContext context)
    {
        try
        {
            WriteRecords(records, file);
        }
        catch (MismatchException e)
        {
            throw e.Writing(format);
        }
    }

    protected abstract void WriteRecords(IEnumerable<T> records, Stream file);
}
