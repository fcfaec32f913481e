using System.Globalization;

namespace Kindling;

/// <summary>A value or none, as in the rows of an outer join. Unlike null or 0, "none" is never a value.</summary>
public readonly record struct Option<T>
{
    private readonly T _value;
    private readonly bool _hasValue;

    /// <summary>An option that has a value, which may be null. The default option has none.</summary>
    public Option(T value)
    {
        _value = value;
        _hasValue = true;
    }

    /// <summary>Whether there is a value.</summary>
    public bool HasValue => _hasValue;

    /// <summary>The value.</summary>
    /// <exception cref="InvalidOperationException">There is none.</exception>
    public T Value => _hasValue
        ? _value
        : throw new InvalidOperationException("The option has no value. Check HasValue, or use GetValueOrDefault.");

    /// <summary>The value, or the type's default if there is none.</summary>
    public T? GetValueOrDefault() => _value;

    /// <summary>The value, or <paramref name="fallback"/> if there is none.</summary>
    public T GetValueOrDefault(T fallback) => _hasValue ? _value : fallback;

    /// <summary><c>Some(value)</c> or <c>None</c>, as Spark prints it.</summary>
    public override string ToString() =>
        _hasValue ? string.Create(CultureInfo.InvariantCulture, $"Some({(object?)_value ?? "null"})") : "None";
}
