using System.Globalization;
using System.Text.Json;

namespace Kindling.Tests.Spark;

/// <summary>Reads the fields of the fixtures that Spark wrote.</summary>
internal static class JsonFields
{
    public static string Text(this JsonElement json, string name) => json.GetProperty(name).GetString()!;

    public static bool Flag(this JsonElement json, string name) => json.GetProperty(name).GetBoolean();

    public static int Int(this JsonElement json, string name) => json.GetProperty(name).GetInt32();

    public static int? OptionalInt(this JsonElement json, string name) =>
        json.TryGetProperty(name, out _) ? json.Int(name) : null;

    public static long Long(this JsonElement json, string name) => json.GetProperty(name).GetInt64();

    public static long[] Longs(this JsonElement json, string name) =>
        json.GetProperty(name).Items(item => item.GetInt64());

    public static long[][] Lists(this JsonElement json, string name) =>
        json.GetProperty(name).Items(list => list.Items(item => item.GetInt64()));

    public static string[] Texts(this JsonElement json, string name) =>
        json.GetProperty(name).Items(item => item.GetString()!);

    public static double Number(this JsonElement json, string name) => Number(json.GetProperty(name));

    public static double[] Numbers(this JsonElement json, string name) => json.GetProperty(name).Items(Number);

    public static T[] Items<T>(this JsonElement array, Func<JsonElement, T> read) =>
        [.. array.EnumerateArray().Select(read)];

    // NaN and the infinities are strings.
    private static double Number(JsonElement json) => double.Parse(json.ToString(), CultureInfo.InvariantCulture);
}
