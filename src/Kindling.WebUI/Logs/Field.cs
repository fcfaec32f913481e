using System.Text.Json;

namespace Kindling.WebUI;

/// <summary>
/// A value in a line of a log, which may be missing: versions of Spark differ in their fields. One of the wrong type
/// throws, as the line is then damaged.
/// </summary>
internal readonly struct Field(JsonElement value)
{
    // The years 1970 to 9000, so that no sum of times overflows.
    private const long LatestTime = 221_845_392_000_000;

    public bool Exists => value.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    public string? Text =>
        !Exists ? null : value.ValueKind == JsonValueKind.String ? value.GetString() : value.GetRawText();

    public long Long => Exists ? value.GetInt64() : 0;

    public int Int => Exists ? value.GetInt32() : 0;

    public int Count => Math.Max(Int, 0);

    /// <summary>The number of a job, stage or task, without which an event means nothing.</summary>
    public int Id => Exists && Int >= 0 ? Int : throw new FormatException("An id is missing.");

    /// <summary>Bytes or records, within what can be summed.</summary>
    public long Amount => Math.Clamp(Long, 0, 1L << 50);

    public bool Flag => Exists && value.GetBoolean();

    public DateTimeOffset? Time => Long <= 0 ? null
        : Long < LatestTime ? DateTimeOffset.FromUnixTimeMilliseconds(Long)
        : throw new FormatException("A time is out of range.");

    public IEnumerable<Field> Items => Exists ? value.EnumerateArray().Select(item => new Field(item)) : [];

    public Field this[string name] => new(Exists && value.TryGetProperty(name, out var inner) ? inner : default);

    public Dictionary<string, string> Pairs()
    {
        var pairs = new Dictionary<string, string>(StringComparer.Ordinal);
        foreach (var pair in Exists ? value.EnumerateObject() : Enumerable.Empty<JsonProperty>())
            pairs[pair.Name] = new Field(pair.Value).Text ?? "";
        return pairs;
    }
}
