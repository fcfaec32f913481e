using System.Diagnostics.CodeAnalysis;

namespace Kindling.Formats;

/// <summary>A value does not fit where it should go. It gathers the field's path on its way up to a format.</summary>
[SuppressMessage(
    "Design", "CA1064", Justification = "Each format turns it into a public exception that has the place.")]
internal sealed class MismatchException(string problem) : Exception(problem)
{
    private const int MaxPathLength = 200;

    private string _path = "";

    public static MismatchException Expected(string expected, object? found, string? advice = null) =>
        new($"expected {expected}, and found {ValueText.Describe(found)}{(advice is null ? "" : ". " + advice)}");

    public MismatchException Within(string field)
    {
        _path = _path.Length == 0 ? field : $"{field}.{_path}";
        return this;
    }

    /// <summary>For exception filters: notes the field, and is always false.</summary>
    public bool Passes(string field) => Within(field) is null;

    /// <summary>A sentence that starts with the place, such as <c>Row 5</c>.</summary>
    public string At(string place) => _path.Length == 0
        ? $"{place}: {Message}."
        : $"{place}, field '{(_path.Length > MaxPathLength ? _path[..MaxPathLength] + "…" : _path)}': {Message}.";

    public InvalidDataException Reading(string place) => new(At(place), this);

    public InvalidOperationException Writing(string format) => new(At($"A record cannot become {format}"), this);
}
