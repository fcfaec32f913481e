using System.Runtime.InteropServices;
using System.Text.Json;
using Kindling.Stores;

namespace Kindling.Elasticsearch;

/// <summary>A document. The source is null in an index that keeps none.</summary>
internal sealed record Hit(string Index, string Id, byte[]? Source);

/// <summary>A reply to a search.</summary>
/// <param name="ScrollId">Null where no shard was searched.</param>
/// <param name="Total">The documents of all pages.</param>
/// <param name="Hits">Those of this one.</param>
/// <param name="Defect">Why the reply, though a success, is not all that matches; otherwise null.</param>
internal sealed record SearchPage(string? ScrollId, long Total, Hit[] Hits, string? Defect)
{
    public static SearchPage Of(HttpReply reply) => reply.Parse(body =>
    {
        var hits = body.GetProperty("hits");
        return new SearchPage(
            body.TryGetProperty("_scroll_id", out var id) ? id.GetString() : null,
            hits.GetProperty("total").GetProperty("value").GetInt64(),
            [.. hits.GetProperty("hits").EnumerateArray().Select(HitOf)],
            body.GetProperty("timed_out").GetBoolean()
                ? "The search timed out."
                : DefectOf(body.GetProperty("_shards")) ?? ClustersMissedBy(body));
    });

    private static Hit HitOf(JsonElement hit) => new(
        hit.GetProperty("_index").GetString()!, hit.GetProperty("_id").GetString()!,
        hit.TryGetProperty("_source", out var source) ? JsonMarshal.GetRawUtf8Value(source).ToArray() : null);

    // The shards of a remote cluster that was skipped are not counted at all.
    private static string? ClustersMissedBy(JsonElement body) =>
        body.TryGetProperty("_clusters", out var clusters) && clusters.GetProperty("total").GetInt32() is var total
        && total - clusters.GetProperty("successful").GetInt32() is > 0 and var missed
            ? $"{missed} of {total} clusters were not searched in full."
            : null;

    // A shard that is not assigned may count as neither failed nor successful.
    private static string? DefectOf(JsonElement shards)
    {
        var total = shards.GetProperty("total").GetInt32();
        var lost =
            Math.Max(shards.GetProperty("failed").GetInt32(), total - shards.GetProperty("successful").GetInt32());
        var reasons = shards.TryGetProperty("failures", out var failures)
            ? failures.EnumerateArray().Take(1).Select(failure => EsClient.Describe(failure.GetProperty("reason")))
            : [];
        return total == 0 ? "No shard was searched."
            : lost > 0 ? string.Join(' ', [$"{lost} of {total} shards failed.", .. reasons])
            : null;
    }
}
