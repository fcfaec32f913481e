using System.Globalization;

namespace Kindling.Configuration;

internal enum SettingType
{
    Text,
    Flag,
    Count,
    PositiveCount,
    Fraction,
    Size,
    PositiveSize,
    Choice,
}

/// <summary>The declaration of one setting.</summary>
internal sealed class Setting(string key, SettingType type, string? defaultValue, string description)
{
    public string Key => key;

    /// <summary>Null where the default is worked out at start-up; the description then says how.</summary>
    public string? Default => defaultValue;

    public string Description => description;

    public string[] Choices { get; init; } = [];

    /// <summary>What a value must be, for errors and the docs.</summary>
    public string Expected => type switch
    {
        SettingType.Flag => "true or false",
        SettingType.Count => "a whole number, 0 or more",
        SettingType.PositiveCount => "a whole number, 1 or more",
        SettingType.Fraction => "a number from 0 to 1",
        SettingType.Size => "a size such as 512m or 2g",
        SettingType.PositiveSize => "a size above 0, such as 512m or 2g",
        SettingType.Choice => "one of " + string.Join(", ", Choices),
        _ => "text",
    };

    /// <summary>The value as a string, bool, int, double or (for a size in bytes) long.</summary>
    public object Parse(string text) =>
        TryParse(text.Trim())
            ?? throw new ArgumentException($"The setting {key} must be {Expected}, but is '{text}'.");

    private object? TryParse(string text)
    {
        var invariant = CultureInfo.InvariantCulture;
        switch (type)
        {
            case SettingType.Flag:
                return bool.TryParse(text, out var flag) ? flag : null;
            case SettingType.Count or SettingType.PositiveCount:
                var isCount = int.TryParse(text, NumberStyles.None, invariant, out var count);
                return isCount && (count > 0 || type == SettingType.Count) ? count : null;
            case SettingType.Fraction:
                var isNumber = double.TryParse(text, NumberStyles.Float, invariant, out var fraction);
                return isNumber && fraction is >= 0 and <= 1 ? fraction : null;
            case SettingType.Size or SettingType.PositiveSize:
                var isSize = ByteSize.TryParse(text, out var bytes);
                return isSize && (bytes > 0 || type == SettingType.Size) ? bytes : null;
            case SettingType.Choice:
                foreach (var choice in Choices)
                {
                    if (choice.Equals(text, StringComparison.OrdinalIgnoreCase))
                        return choice;
                }

                return null;
            default:
                return text;
        }
    }
}
