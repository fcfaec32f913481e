namespace Kindling.Formats;

/// <summary>
/// A pickle can refer to a value any number of times, and to itself. This refuses those that would stall or overflow
/// whatever walks them later.
/// </summary>
internal sealed class PickleGuard(int pickleBytes)
{
    private const int MinValues = 1_000_000, ValuesPerByte = 100;

    private long _budget = MinValues + (long)ValuesPerByte * pickleBytes;

    /// <summary>A value that is about to be hashed. As in Python, it must not be able to change.</summary>
    public object? Key(object? value)
    {
        Walk(value, isKey: true, depth: 0);
        return value;
    }

    public HashSet<object?> Set(IEnumerable<object?> items) => new(items.Select(Key), ValueComparer.Instance);

    public object? Checked(object? value)
    {
        Walk(value, isKey: false, depth: 0);
        return value;
    }

    /// <summary>Accounts for work on values that may be shared.</summary>
    public void Spend(long values)
    {
        if ((_budget -= values) < 0)
            throw new MismatchException(
                $"its shared references expand to more than the limit of {ValuesPerByte} values a byte");
    }

    private void Walk(object? value, bool isKey, int depth)
    {
        Spend(1 + (isKey ? (value as string)?.Length ?? (value as byte[])?.Length ?? 0 : 0) / 64);
        var parts = value switch
        {
            PythonType or PendingUuid or TimeZoneOffset =>
                throw new MismatchException("it holds a Python class or time zone, which is not data"),
            List<object?> or Dictionary<object, object?> when isKey =>
                throw new MismatchException("a list or dict is used as a key"),
            Dictionary<object, object?> map => map.Keys.Concat(map.Values),
            Row row => row.Values,
            _ => value as IReadOnlyCollection<object?>,
        };
        foreach (var part in parts ?? [])
            Walk(part, isKey, DataType.Deeper(depth));
    }
}
