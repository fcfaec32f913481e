using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Kindling.Stores.Tests.HBase;

/// <summary>
/// A REST gateway with one table, built from HBase's source and not from a recording. As there, a scanner's batch
/// counts cells, it gives all versions by default, and an error in HBase looks like its end.
/// </summary>
internal sealed class GatewayStandIn : HttpStandIn
{
    private static readonly Comparer<byte[]> Order = Comparer<byte[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b));

    private readonly List<Cell> _cells = [];
    private readonly Dictionary<string, (IEnumerator<Cell> Cells, int Batch)> _scanners = [];
    private readonly Lock _gate = new();
    private (string? Name, JsonNode? Schema) _table;

    public int OpenScanners => _scanners.Count;

    /// <summary>The first keys of the regions.</summary>
    public byte[][] Regions { get; set; } = [[]];

    /// <summary>Tells by its key whether HBase fails to read a row.</summary>
    public Func<byte[], bool> FailsAt { get; set; } = _ => false;

    /// <summary>Old gateways ignore the parameter that asks for it.</summary>
    public bool ScansInReverse { get; set; } = true;

    public void ForgetScanners() => _scanners.Clear();

    public void Put(byte[] key, byte[] column, byte[] value, long? timestamp = null)
    {
        var cell = new Cell(key, column, timestamp ?? DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(), value);
        _cells.RemoveAll(
            old => old.Timestamp == cell.Timestamp && old.Key.SequenceEqual(key) && old.Column.SequenceEqual(column));
        _cells.Add(cell);
    }

    protected override async Task HandleAsync(HttpContext http)
    {
        var body = http.Request.ContentType is null ? null : await JsonNode.ParseAsync(http.Request.Body);
        (int Status, object? Body) answer;
        lock (_gate)
            answer = Answer(http, body);
        http.Response.StatusCode = answer.Status;
        if (answer.Body is not null)
            await Reply(http, answer.Status, answer.Body as string ?? JsonSerializer.Serialize(answer.Body));
    }

    private static byte[] Bytes(JsonNode? node) => Convert.FromBase64String((string?)node ?? "");

    private static object CellSet(IEnumerable<Cell> cells) => new
    {
        Row = cells.GroupBy(cell => Convert.ToBase64String(cell.Key)).Select(row => new
        {
            key = row.Key,
            Cell = row.Select(cell => new Dictionary<string, object>
            {
                ["column"] = cell.Column,
                ["timestamp"] = cell.Timestamp,
                ["$"] = cell.Value,
            }),
        }),
    };

    private (int, object?) Answer(HttpContext http, JsonNode? body)
    {
        var (method, path) = (http.Request.Method, http.Request.Path.Value!.Split('/')[1..]);
        if ((method, path) is ("PUT" or "DELETE", [var created, "schema"]))
            _table = (created, body);
        return path[0] != _table.Name ? (404, "Not found\r\n") : (method, path[1..]) switch
        {
            (_, ["schema"]) => (method == "PUT" ? 201 : 200, _table.Schema),
            ("GET", ["regions"]) => (200, new
            {
                name = _table.Name,
                Region = Regions.Zip(
                    [.. Regions[1..], []], (startKey, endKey) => new { startKey, endKey, location = "host:16020" }),
            }),
            ("POST", ["scanner"]) => Open(http, body!),
            ("GET", ["scanner", var id]) => Next(id),
            ("DELETE", ["scanner", var id]) => Close(id),
            ("GET", ["*"]) => ScanFirst(http.Request.Query),
            ("PUT", [_]) => Put(body!),
            _ => (405, null),
        };
    }

    private (int, object?) Put(JsonNode cellSet)
    {
        foreach (var row in cellSet["Row"]!.AsArray())
        {
            foreach (var cell in row!["Cell"]!.AsArray())
                Put(Bytes(row["key"]), Bytes(cell!["column"]), Bytes(cell["$"]), (long?)cell["timestamp"]);
        }

        return (200, null);
    }

    // A scan that stops where it starts is a get.
    private List<Cell[]> Scan(byte[] start, byte[] stop, byte[][] columns, int versions) =>
    [
        .. _cells.Where(cell => Order.Compare(cell.Key, start) >= 0
                && (stop is [] || Order.Compare(cell.Key, stop) < (start.SequenceEqual(stop) ? 1 : 0))
                && (columns is [] || columns.Any(column => column.Contains((byte)':')
                    ? cell.Column.SequenceEqual(column)
                    : cell.Column.StartsWith([.. column, (byte)':']))))
            .OrderBy(cell => cell.Key, Order).ThenBy(cell => cell.Column, Order)
            .ThenByDescending(cell => cell.Timestamp)
            .GroupBy(cell => Convert.ToHexString(cell.Key))
            .Select(row =>
                row.GroupBy(cell => Convert.ToHexString(cell.Column)).SelectMany(all => all.Take(versions)).ToArray()),
    ];

    private (int, object?) Open(HttpContext http, JsonNode model)
    {
        var rows = Scan(
            Bytes(model["startRow"]), Bytes(model["endRow"]), [.. model["column"]?.AsArray().Select(Bytes) ?? []],
            (int?)model["maxVersions"] ?? int.MaxValue);

        // One fetch never goes beyond its region.
        var cells = rows.GroupBy(row => Regions.Count(start => Order.Compare(start, row[0].Key) <= 0))
            .SelectMany(region => region.Chunk((int?)model["caching"] ?? int.MaxValue))
            .TakeWhile(fetched => !fetched.Any(row => FailsAt(row[0].Key)))
            .SelectMany(fetched => fetched.SelectMany(row => row));
        var id = Guid.NewGuid().ToString("N");
        _scanners[id] = (cells.GetEnumerator(), (int?)model["batch"] ?? int.MaxValue);
        http.Response.Headers.Location = $"{Address}{_table.Name}/scanner/{id}";
        return (201, null);
    }

    private (int, object?) Close(string id)
    {
        _scanners.Remove(id);
        return (200, null);
    }

    private (int, object?) Next(string id)
    {
        if (!_scanners.TryGetValue(id, out var scanner))
            return (404, "Not found\r\n");
        var cells = new List<Cell>();
        while (cells.Count < scanner.Batch && scanner.Cells.MoveNext())
            cells.Add(scanner.Cells.Current);
        return cells is [] ? (204, null) : (200, CellSet(cells));
    }

    private (int, object?) ScanFirst(IQueryCollection query)
    {
        var (start, stop) = (Utf8(query["startrow"]), Utf8(query["endrow"]));
        byte[][] columns = [.. query["column"].Select(column => Utf8(column!.Trim()))];
        var rows = query["reversed"] == "true" && ScansInReverse
            ? Scan([], start is [] ? [] : [.. start, 0], columns, 1).AsEnumerable().Reverse()
            : Scan(start, stop, columns, 1);
        var first = rows.Take(int.Parse(query["limit"]!, CultureInfo.InvariantCulture)).SelectMany(row => row).ToList();
        return first.Exists(cell => FailsAt(cell.Key)) ? (500, "AccessDeniedException") : (200, CellSet(first));

        static byte[] Utf8(string? text) => Encoding.UTF8.GetBytes(text ?? "");
    }

    private sealed record Cell(byte[] Key, byte[] Column, long Timestamp, byte[] Value);
}
