namespace Kindling;

/// <summary>
/// A part of an input that one task reads. A subclass holds, as plain data, what its
/// <see cref="InputFormat{T}"/> needs to find that part.
/// </summary>
public abstract class InputSplit
{
    /// <summary>The hosts that hold the data. By default, none.</summary>
    public virtual IReadOnlyList<string> PreferredLocations => [];
}
