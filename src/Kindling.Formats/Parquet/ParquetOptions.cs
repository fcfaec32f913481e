namespace Kindling;

/// <summary>How Parquet files are read and written.</summary>
public sealed record ParquetOptions : FormatOptions
{
    /// <summary>
    /// For saving: the bytes of values, before compression, at which a row group ends; 64 MiB by default. A task
    /// holds one row group in memory, and a reader's split is at least one.
    /// </summary>
    public long RowGroupBytes
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value, nameof(RowGroupBytes));
            field = value;
        }
    } = 64 << 20;
}
