namespace Kindling.Formats;

/// <summary>What the readers of lists and maps share.</summary>
internal static class Plain
{
    /// <summary>A few bytes of a file can stand for any number of nulls, so a file's size is no bound.</summary>
    public const int MaxElements = 100_000_000;

    public static MismatchException TooMany() => new($"it has more elements than the limit of {MaxElements}");

    public static Dictionary<object, object?> NewMap() => new(ValueComparer.Instance);

    public static MismatchException NullKey() => new("a map has the key null, which a .NET dictionary cannot hold");
}
