using System.Text.Json;

namespace Kindling;

/// <summary>How JSON Lines files are read and written.</summary>
public sealed record JsonOptions : TextFormatOptions
{
    /// <summary>
    /// If set, <see cref="JsonSerializer"/> converts each record with these options, in place of the mapping that all
    /// formats share. Folders then give no columns.
    /// </summary>
    public JsonSerializerOptions? Serializer { get; init; }

    /// <summary>For saving: whether members that are null are left out, as Spark does by default.</summary>
    public bool IgnoreNullFields { get; init; } = true;

    internal static JsonOptions Default { get; } = new();
}
