using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace Kindling.Tests.IO;

/// <summary>The files that Spark and Hadoop wrote, and what their index says is in them.</summary>
internal static class SparkFiles
{
    private static readonly JsonElement[] Entries =
        [.. File.ReadLines(PathOf("files.jsonl")).Select(line => JsonSerializer.Deserialize<JsonElement>(line))];

    public static string PathOf(string name) => Path.GetFullPath(Repository.Fixture($"spark/files/{name}"));

    public static JsonElement Entry(string name) =>
        Entries.Single(entry => entry.GetProperty("file").ValueEquals(name));

    public static void AssertHolds(string name, string[] lines)
    {
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', lines)));
        Assert.Equal(Entry(name).GetProperty("count").GetInt32(), lines.Length);
        Assert.Equal(Entry(name).GetProperty("sha256").GetString(), Convert.ToHexStringLower(hash));
    }

    public static TheoryData<string> OfKind(string kind) =>
    [
        .. Entries.Where(entry => entry.GetProperty("kind").ValueEquals(kind))
            .Select(entry => entry.GetProperty("file").GetString()!),
    ];
}
