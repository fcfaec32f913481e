using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Kindling.Serialization;

namespace Kindling.Tests.Serialization.Graphs;

public class OtherProcessTests
{
    private const string FolderVariable = "KINDLING_TEST_GRAPH_FOLDER";

    /// <summary>Runs twice: here it packs, and in the second process that it starts, it unpacks.</summary>
    [Fact]
    public async Task A_graph_runs_in_another_process_that_has_no_dynamic_code()
    {
        if (Environment.GetEnvironmentVariable(FolderVariable) is { } given)
        {
            Answer(given);
            return;
        }

        using var folder = new TempFolder();
        File.WriteAllBytes(folder["graph"], ObjectGraph.Pack(Closure.Capture(Question(7L))).Bytes);
        File.WriteAllText(folder["symbols"], JsonSerializer.Serialize(SymbolTable.Export()));

        await RunSecondProcess(folder);

        SymbolTable.Import(JsonSerializer.Deserialize<string[]>(File.ReadAllText(folder["symbols"]))!);
        Assert.Equal(
            new Reply<long>(7, Missing: 0, "42", """{"name":1}""", IsOwnStart: false, HasDynamicCode: false),
            ObjectGraph.Read(new ByteReader(File.ReadAllBytes(folder["reply"]))));
    }

    [Fact]
    public void An_unknown_id_is_an_error_that_says_why() =>
        Assert.Contains("imported", Assert.Throws<InvalidDataException>(() => SymbolTable.Resolve(1)).Message);

    [Fact]
    public void Overloads_that_look_alike_have_ids_of_their_own_that_resolve_by_name()
    {
        var overloads = typeof(Overloads<int>).GetMethods().Where(method => method.Name == "Take").ToArray();

        Assert.Equal(2, overloads.Select(SymbolTable.IdOf).Distinct().Count());
        Assert.Equal(overloads, overloads.Select(method => SymbolNames.Resolve(SymbolNames.Of(method))));
    }

    private static Func<object> Question<T>(T value)
    {
        var keys = Enumerable.Range(0, 300).Select(i => i.ToString("x", null) + new string('k', i % 7)).ToArray();
        Func<string, bool>[] lookups =
        [
            .. HashedCollectionTests.EveryKind(keys, null),
            .. HashedCollectionTests.EveryKind(keys, StringComparer.OrdinalIgnoreCase),
            .. HashedCollectionTests.EveryKind(keys, StringComparer.InvariantCulture),
        ];
        var regex = new Regex(@"\d+", RegexOptions.Compiled);
        var options = new JsonSerializerOptions { PropertyNamingPolicy = JsonNamingPolicy.CamelCase };
        var start = Start.OfThisProcess;
        return () => new Reply<T>(
            value,
            lookups.Count(contains => !keys.All(contains)),
            regex.Match("a42").Value,
            JsonSerializer.Serialize(new { Name = 1 }, options),
            start.Id == Environment.ProcessId,
            RuntimeFeature.IsDynamicCodeSupported);
    }

    private static void Answer(string folder)
    {
        var symbols = Path.Combine(folder, "symbols");
        SymbolTable.Import(JsonSerializer.Deserialize<string[]>(File.ReadAllText(symbols))!);
        var question = (Func<object>)new PackedGraph(File.ReadAllBytes(Path.Combine(folder, "graph"))).Unpack(null);
        var reply = new ByteWriter();
        ObjectGraph.Write(reply, Trip.Ship(question)());
        File.WriteAllBytes(Path.Combine(folder, "reply"), reply.ToArray());
        File.WriteAllText(symbols, JsonSerializer.Serialize(SymbolTable.Export()));
    }

    private static async Task RunSecondProcess(TempFolder folder)
    {
        var tests = typeof(OtherProcessTests).Assembly.Location;
        var config = JsonNode.Parse(File.ReadAllText(Path.ChangeExtension(tests, ".runtimeconfig.json")))!;
        var switches = config["runtimeOptions"]!["configProperties"] ??= new JsonObject();
        switches["System.Runtime.CompilerServices.RuntimeFeature.IsDynamicCodeSupported"] = false;
        File.WriteAllText(folder["config.json"], config.ToJsonString());

        var host = Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "../../../dotnet"));
        var test = $"{typeof(OtherProcessTests)}.{nameof(A_graph_runs_in_another_process_that_has_no_dynamic_code)}";
        using var process = Process.Start(
            new ProcessStartInfo(host, ["exec", "--runtimeconfig", folder["config.json"], tests, "-method", test])
            {
                Environment = { [FolderVariable] = folder.Path },
                RedirectStandardOutput = true,
            })!;
        var output = await process.StandardOutput.ReadToEndAsync(TestContext.Current.CancellationToken);
        await process.WaitForExitAsync(TestContext.Current.CancellationToken);
        Assert.True(process.ExitCode == 0, output);
    }

    private sealed record Reply<T>(
        T Value, int Missing, string Match, string Json, bool IsOwnStart, bool HasDynamicCode);

    private sealed record Start(int Id)
    {
        public static readonly Start OfThisProcess = new(Environment.ProcessId);
    }

    private sealed class Overloads<T>
    {
        public object? Last { get; private set; }

        public void Take(T value) => Last = value;

        public void Take(int value) => Last = -value;
    }
}
