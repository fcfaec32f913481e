namespace Kindling.Api;

/// <summary>The records of a file format, each with the path of its file.</summary>
internal sealed class SourceFileRdd<T>(CallSite site, Rdd<T> parent) : Rdd<(string Path, T Record)>(site, parent)
{
    public override IEnumerable<(string Path, T Record)> Compute(Partition split, TaskContext context)
    {
        var path = ((FileSplit)InputSource<T>.SplitOf(split)).Path;
        return Parent<T>().Iterator(split, context).Select(record => (path, record));
    }

    protected override Partition[] GetPartitions() => ((IInputRdd<T>)Parent<T>()).Source.Partitions(Parent<T>());
}
