namespace Kindling.Api;

/// <summary>Properties that jobs take from the code that starts them. They flow into awaits and new threads.</summary>
internal sealed class LocalProperties
{
    private static readonly Dictionary<string, string> None = [];

    // Each dictionary is a snapshot, and is never changed once it is set.
    private readonly AsyncLocal<Dictionary<string, string>?> _current = new();

    public IReadOnlyDictionary<string, string> Current => _current.Value ?? None;

    /// <summary>Null removes a property.</summary>
    public string? this[string key]
    {
        get => Current.TryGetValue(key, out var value) ? value : null;
        set
        {
            var changed = new Dictionary<string, string>(Current);
            if (value is null)
                changed.Remove(key);
            else
                changed[key] = value;
            _current.Value = changed;
        }
    }
}
