using System.Globalization;
using System.Text;

namespace Kindling.WebUI;

/// <summary>A request that the guard has let in. Routes know nothing more of HTTP than this and the reply.</summary>
internal sealed record Request(bool IsPost, string[] Path, (string Key, string Value)[] Query)
{
    public CancellationToken Aborted { get; init; }

    public string? this[string key] => All(key).FirstOrDefault();

    /// <summary>From a target such as <c>/jobs/job/?id=3</c>.</summary>
    public static Request Of(string target, bool isPost = false)
    {
        var parts = target.Split('?', 2);
        var query = (parts.ElementAtOrDefault(1) ?? "").Replace('+', ' ')
            .Split('&', StringSplitOptions.RemoveEmptyEntries);
        return new(
            isPost,
            Array.ConvertAll(parts[0].Split('/', StringSplitOptions.RemoveEmptyEntries), Uri.UnescapeDataString),
            [
                .. query.Select(pair => pair.Split('=', 2)).Select(pair =>
                    (Uri.UnescapeDataString(pair[0]), Uri.UnescapeDataString(pair.ElementAtOrDefault(1) ?? ""))),
            ]);
    }

    /// <exception cref="RefusedException">The text is no number.</exception>
    public static int Number(string? text, string name) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw RefusedException.BadValue(name, text, "a whole number, 0 or more");

    public IEnumerable<string> All(string key) => Query.Where(pair => pair.Key == key).Select(pair => pair.Value);

    public int? Number(string key) => this[key] is { } text ? Number(text, key) : null;

    public int RequiredNumber(string key) => Number(this[key], key);

    /// <summary>The query with some parameters replaced or, where the value is null, taken out.</summary>
    public string QueryWith(params (string Key, string? Value)[] changes) => "?" + string.Join(
        '&',
        Query.Where(pair => !changes.Any(change => change.Key == pair.Key))
            .Concat(from change in changes where change.Value is not null select (change.Key, change.Value))
            .Select(pair => $"{Uri.EscapeDataString(pair.Key)}={Uri.EscapeDataString(pair.Value)}"));
}

internal sealed record Reply(int Status, string ContentType, List<byte[]> Body)
{
    /// <summary>
    /// A body is cut at about this size. Large arrays, made every second for an open page, would set off full
    /// collections of the application's heap.
    /// </summary>
    public const int ChunkBytes = 32 << 10;

    public string? Location { get; init; }

    /// <summary>Why the figures in it may be too low. It is sent as a header, and so never holds users' text.</summary>
    public string? Warning { get; init; }

    public static Reply Text(int status, string text) =>
        new(status, "text/plain; charset=utf-8", [Encoding.UTF8.GetBytes(text)]);

    public static Reply Page(Html page, int status = 200) => new(status, "text/html; charset=utf-8", page.ToChunks());

    public static Reply Redirect(string location) => Text(303, "") with { Location = location };
}

/// <summary>A request that cannot be met. The message is for whoever made it.</summary>
internal sealed class RefusedException(int status, string message) : Exception(message)
{
    public int Status => status;

    public static RefusedException NotFound(string message) => new(404, message);

    public static RefusedException BadValue(string name, string? value, string expected) => new(
        400, $"The parameter {name} must be {expected}, but is {(value is null ? "missing" : $"'{value}'")}.");
}
