namespace Kindling;

/// <summary>Hadoop's <c>NullWritable</c>: the key or value of a SequenceFile that has none.</summary>
public readonly record struct NullWritable
{
    /// <summary>Returns <c>(null)</c>, as Hadoop does.</summary>
    public override string ToString() => "(null)";
}
