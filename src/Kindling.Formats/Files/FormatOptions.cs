namespace Kindling;

/// <summary>What all formats of records with named fields let you choose when they are read.</summary>
public abstract record FormatOptions
{
    private protected FormatOptions()
    {
    }

    /// <summary>
    /// Whether all folders inside an input folder are read. Those named <c>column=value</c> always are.
    /// </summary>
    public bool Recursive { get; init; }

    /// <summary>
    /// Whether a time's digits below 100 nanoseconds, which .NET cannot hold, are dropped or refused.
    /// </summary>
    public bool TruncateNanoseconds { get; init; }
}
