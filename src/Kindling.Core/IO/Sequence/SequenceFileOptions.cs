namespace Kindling;

/// <summary>How SequenceFiles are found, converted and compressed.</summary>
public sealed record SequenceFileOptions
{
    /// <summary>Converters for further Writable classes. They take precedence over the built-in ones.</summary>
    public IReadOnlyList<WritableConverter> Converters
    {
        get;
        init => field = value is null || value.Contains(null)
            ? throw new ArgumentNullException(nameof(Converters))
            : value.ToArray();
    } = [];

    /// <summary>For reading: whether the folders inside an input folder are read too.</summary>
    public bool Recursive { get; init; }

    /// <summary>
    /// For saving with a codec: compress each value apart, rather than blocks of records as Spark does.
    /// </summary>
    public bool CompressEachRecord { get; init; }
}
