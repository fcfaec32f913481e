using System.Text.Json;
using Kindling.Configuration;
using Kindling.Events;
using Kindling.IO;
using Kindling.Stores;

namespace Kindling.HBase;

/// <summary>One table behind HBase's REST gateways, in their JSON, where all bytes are Base64.</summary>
internal sealed class Gateway : HttpNodes
{
    public Gateway(string table, Config config, Log log)
        : base(
            "HBase", NodesOf(config),
            TrustedRoots.Of(HBaseSettings.TrustedCertificates, config.Texts.GetValueOrDefault),
            config, log)
    {
        (Table, Path) = (table, Uri.EscapeDataString(table));
        LogIn(
            (string?)HBaseSettings.User.ValueIn(config.Texts.GetValueOrDefault),
            config.Texts.GetValueOrDefault(HBaseSettings.Password.Key));
    }

    public string Table { get; }

    public string Path { get; }

    /// <summary>The rows of a cell set. The first and the last may be parts of rows.</summary>
    public static HBaseRow[] RowsOf(HttpReply reply) => reply.Parse(body =>
        body.GetProperty("Row").EnumerateArray()
            .Select(row => new HBaseRow(Bytes(row, "key"), row.GetProperty("Cell").EnumerateArray().Select(cell =>
                new HBaseCell(Bytes(cell, "column"), Bytes(cell, "$"), cell.GetProperty("timestamp").GetInt64()))))
            .ToArray());

    public string[] Families() => Describe(
        "schema", body => body.GetProperty("ColumnSchema").EnumerateArray()
            .Select(family => family.GetProperty("name").GetString()!).ToArray());

    public byte[][] RegionStarts() => Describe(
        "regions",
        body => body.GetProperty("Region").EnumerateArray().Select(region => Bytes(region, "startKey")).ToArray());

    /// <summary>The error for a column in none of the table's families.</summary>
    public IOException NoFamily(string action, string family, string[] families) =>
        Policy.Failure(action, $"It has no column family '{family}', only '{string.Join("', '", families)}'.");

    /// <summary>The address of a new scanner, which the caller deletes.</summary>
    public Uri OpenScanner(RowRange range, string[] columns, int pageCells, int fetchRows)
    {
        // By default a scanner gives all versions of a cell, and all cells in one reply.
        var model = JsonSerializer.SerializeToUtf8Bytes(new
        {
            startRow = range.Start,
            endRow = range.Stop,
            column = columns.Select(RowKeys.Encode),
            batch = pageCells,
            caching = fetchRows,
            maxVersions = 1,
            cacheBlocks = false,
        });
        var reply = Checked(Send(HttpMethod.Post, $"{Path}/scanner", model));

        // Behind a proxy, the gateway's own idea of its address is no use.
        var id = reply.Location?.OriginalString.Split('/')[^1];
        return string.IsNullOrEmpty(id)
            ? throw new InvalidDataException("The reply does not say where the new scanner is.")
            : new(Node, $"{Path}/scanner/{id}");
    }

    /// <summary>Null at a scanner's end, and after most errors of HBase.</summary>
    public HBaseRow[]? NextPage(Uri scanner) => Send(HttpMethod.Get, scanner.AbsoluteUri) switch
    {
        { Status: 404 or 410 } reply =>
            throw new PassingFaultException($"The gateway has lost the scanner (HTTP {reply.Status})."),
        { Status: 204 } => null,
        var reply => RowsOf(Checked(reply)),
    };

    protected override string Reason(HttpReply reply) => reply.Excerpt;

    private static Uri[] NodesOf(Config config) =>
    [
        .. config.Text(HBaseSettings.Gateways).Split(',', StringSplitOptions.TrimEntries)
            .Select(url => Address(url, HBaseSettings.Gateways, HBaseSettings.User)),
    ];

    private static byte[] Bytes(JsonElement parent, string name) => parent.GetProperty(name).GetBytesFromBase64();

    private T Describe<T>(string resource, Func<JsonElement, T> read) =>
        Run($"find the table {Table}", () => Checked(Send(HttpMethod.Get, $"{Path}/{resource}")).Parse(read));
}
