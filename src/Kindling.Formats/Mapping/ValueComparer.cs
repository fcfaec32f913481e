namespace Kindling.Formats;

/// <summary>Compares plain values by content.</summary>
internal sealed class ValueComparer : IEqualityComparer<object?>
{
    public static ValueComparer Instance { get; } = new();

    public new bool Equals(object? x, object? y) => (x, y) switch
    {
        (byte[] a, byte[] b) => a.AsSpan().SequenceEqual(b),
        (IReadOnlyList<object?> a, IReadOnlyList<object?> b) => a.SequenceEqual(b, this),
        (HashSet<object?> a, HashSet<object?> b) => a.SetEquals(b),
        (Dictionary<object, object?> a, Dictionary<object, object?> b) =>
            a.Count == b.Count && a.All(entry => b.TryGetValue(entry.Key, out var value) && Equals(entry.Value, value)),
        _ => object.Equals(x, y),
    };

    public int GetHashCode(object? obj)
    {
        var hash = default(HashCode);
        switch (obj)
        {
            case byte[] bytes:
                hash.AddBytes(bytes);
                return hash.ToHashCode();
            case IReadOnlyList<object?> items:
                foreach (var item in items)
                    hash.Add(GetHashCode(item));
                return hash.ToHashCode();
            case HashSet<object?> set:
                return set.Aggregate(0, (sum, item) => sum + GetHashCode(item));
            case Dictionary<object, object?> map:
                return map.Count;

            // A file could otherwise choose many keys whose halves cancel out.
            case long number:
                return HashCode.Combine((int)number, (int)(number >> 32));
            default:
                return obj?.GetHashCode() ?? 0;
        }
    }
}
