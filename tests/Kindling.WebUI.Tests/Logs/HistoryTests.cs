using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Kindling.IO;

namespace Kindling.WebUI.Tests;

public sealed class HistoryTests : IDisposable
{
    private const string Rolling = $"eventlog_v2_{SparkExample.Id}";

    private static readonly string[] Lines = File.ReadAllLines(Site.Fixture("spark/eventlog.jsonl"));

    private readonly TempFolder _folder = new();

    private Site History => field ??= Site.History(_folder.Path, SparkExample.Id);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("eventlog.jsonl")]
    [InlineData(Rolling)]
    public void From_Sparks_log_come_Sparks_own_replies_about_jobs_stages_and_tasks(string log)
    {
        var history = Site.History(Site.Fixture($"spark/{log}"), SparkExample.Id);
        var replies =
            SparkExample.Replies.Where(reply => reply.Status == 200 && Regex.IsMatch(reply.Route, "/jobs|/stages"));

        // The long call site is not kept, and Spark ends a stack with a line break of its own.
        static string[] Values(JsonNode reply) =>
        [
            .. SparkExample.Leaves(reply, "", byPosition: true)
                .Where(leaf => !leaf.Path.EndsWith("/details", StringComparison.Ordinal))
                .Select(leaf => $"{leaf.Path} = {leaf.Value}".TrimEnd()).Order(),
        ];
        Assert.NotEmpty(replies);
        Assert.All(
            replies,
            reply => Assert.Equal(Values(reply.Body), Values(JsonNode.Parse(history.Send(reply.Route).Body)!)));
    }

    [Fact]
    public void Every_page_of_Sparks_log_opens_and_none_can_cancel()
    {
        var history = Site.History(Site.Fixture($"spark/{Rolling}"), SparkExample.Id);

        Assert.Equal(15, history.Crawl().Keys.Count(page => page != "/"));
        Assert.Matches("Stage 2 Skipped .* totals from cache", history.Text("/jobs/job/?id=1"));
        Assert.Contains(
            "ArithmeticException: / by zero", history.Text("/stages/stage/?id=4"), StringComparison.Ordinal);
        Assert.Contains("does not tell what was in the cache", history.Text("/storage/"), StringComparison.Ordinal);
        Assert.Equal(403, history.Send($"/history/{SparkExample.Id}/jobs/job/kill/?id=0", isPost: true).Status);
    }

    [Fact]
    public void A_log_that_a_crash_cut_within_a_line_shows_what_was_running()
    {
        File.WriteAllText(_folder["app.inprogress"], string.Join('\n', Lines[..14])[..^50]);

        Assert.Contains("Running or crashed", Site.TextOf(History.Send("/").Body), StringComparison.Ordinal);
        Assert.Matches("This log has no end.* Unfinished .* 1 of 8 3 running", History.Text("/jobs/"));
        Assert.DoesNotContain("damaged", History.Text("/jobs/"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("app")]
    [InlineData("app.zstd")]
    public void A_log_that_grows_in_pieces_of_any_size_is_followed_and_no_event_counts_twice(string name)
    {
        var bytes = File.ReadAllBytes(Site.Fixture(
            name == "app" ? "spark/eventlog.jsonl" : $"spark/{Rolling}/events_1_{SparkExample.Id}.zstd"));
        foreach (var piece in bytes.Chunk((bytes.Length / 23) + 1))
        {
            File.AppendAllBytes(_folder[$"{name}.inprogress"], piece);
            Assert.DoesNotContain(
                "only in part", History.Send($"/history/{SparkExample.Id}/jobs/").Body, StringComparison.Ordinal);
        }

        File.Move(_folder[$"{name}.inprogress"], _folder[name]);

        Assert.Equal(13, (int)History.Rest("/executors")[0]!["totalTasks"]!);
        Assert.DoesNotContain("notice\"", History.Markup("/jobs/").Split("<main")[1], StringComparison.Ordinal);
    }

    [Fact]
    public void The_parts_of_a_rolled_log_are_read_in_the_order_of_their_numbers()
    {
        Directory.CreateDirectory(_folder[Rolling]);
        foreach (var (number, lines) in Lines.Chunk(4).Index())
            File.WriteAllLines(_folder[$"{Rolling}/events_{number + 1}_{SparkExample.Id}"], lines);

        Assert.Equal(
            [1, 4, 8],
            History.Rest("/jobs").AsArray()
                .Select(job => (int)job!["numCompletedTasks"]! + (int)job["numFailedTasks"]!));
    }

    [Fact]
    public void Damage_is_reported_and_the_rest_is_shown()
    {
        File.WriteAllLines(
            _folder["app"], [.. Lines[..6], "{\"Event\":\"SparkListenerJobEnd\"}", "\0\0\0", .. Lines[6..]]);

        Assert.Matches("2 damaged lines.* The first is line 7: An id is missing", History.Text("/jobs/"));
        Assert.Equal(3, History.Rest("/jobs").AsArray().Count);
        Assert.Contains("damaged", History.RestWarning("/jobs"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("utf-8", "café")]
    [InlineData("utf-16le", "café")]
    [InlineData("utf-16be", "café")]
    [InlineData("utf-32", "café")]
    [InlineData("latin1", "caf\uFFFD")]
    public void A_log_that_was_saved_in_another_encoding_loses_no_event(string encoding, string group)
    {
        var lines = Array.ConvertAll(Lines, line => line.Replace("\"report\"", "\"café\"", StringComparison.Ordinal));
        File.WriteAllLines(_folder["app"], lines[..14], Encoding.GetEncoding(encoding));
        Assert.Single(History.Rest("/jobs").AsArray());

        File.AppendAllLines(_folder["app"], lines[14..], Encoding.GetEncoding(encoding));

        Assert.Equal(group, (string?)History.Rest("/jobs/1")["jobGroup"]);
        Assert.Equal(13, (int)History.Rest("/executors")[0]!["totalTasks"]!);
        Assert.Null(History.RestWarning("/jobs"));
    }

    [Fact]
    public void A_finished_compressed_log_that_is_cut_is_reported()
    {
        var bytes = File.ReadAllBytes(Site.Fixture($"spark/{Rolling}/events_1_{SparkExample.Id}.zstd"));
        File.WriteAllBytes(_folder["app.zstd"], [.. bytes, .. bytes[..200]]);

        Assert.Contains("app.zstd can be read only in part", History.Text("/jobs/"), StringComparison.Ordinal);
    }

    [Fact]
    public void Files_that_give_no_application_are_listed_with_the_reason()
    {
        File.WriteAllText(_folder["notes.txt"], "hello\n");
        File.WriteAllBytes(_folder["big.bin"], new byte[1 << 20]);
        File.WriteAllText(_folder["old.lz4"], "LZ4Block");
        File.WriteAllText(_folder["empty"], "");
        File.WriteAllText(_folder[".hidden.crc"], "crc");
        File.WriteAllText(
            _folder["later"], """{"Event":"SparkListenerLogStart","Spark Version":"9.0.0","Kindling Log Format":2}""");
        using (var file = File.Create(_folder["good.gz"]))
        using (var gzip = CompressionCodec.Of(Compression.Gzip)!.Compress(file))
            gzip.Write(Encoding.UTF8.GetBytes(string.Join("\r\n", Lines)));

        var index = Site.TextOf(History.Send("/").Body);

        Assert.Matches(
            "totals .* Ended .* big.bin It is not an event log.* empty It tells of no .* later Kindling 9.0.0 "
            + "wrote it in format 2.* notes.txt It is not an event log.* old.lz4 .*codec=zstd",
            index);
        Assert.DoesNotContain("hidden", index, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("?status=completed", 1)]
    [InlineData("?status=running", 0)]
    [InlineData("?minDate=2026-12-21&maxEndDate=2026-12-22", 1)]
    [InlineData("?minDate=2026-12-21T07:00:00.000GMT", 0)]
    [InlineData("?limit=0", 0)]
    public void The_list_of_applications_takes_Sparks_filters(string query, int count)
    {
        File.WriteAllLines(_folder["app"], Lines);

        Assert.Equal(count, JsonNode.Parse(History.Send($"/api/v1/applications{query}").Body)!.AsArray().Count);
    }

    [Fact]
    public void Lines_that_are_missing_repeated_swapped_or_have_wild_numbers_break_no_page()
    {
        string[] numbers = ["-1", "0", "1", "3", "2147483647", "9223372036854775807", "1.5", "null", "\"x\""];
        for (var seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            var lines = Lines[6..].Where(_ => random.Next(8) > 0).ToList();
            for (var i = 0; i < 6; i++)
                lines.Insert(random.Next(lines.Count), lines[random.Next(lines.Count)]);
            File.WriteAllLines(_folder["app"], Lines[..6].Concat(lines.Select(line => Regex.Replace(
                line, @"(?<=[:\[])\d+",
                match => random.Next(60) == 0 ? numbers[random.Next(numbers.Length)] : match.Value))));
            var history = Site.History(_folder.Path, SparkExample.Id);

            Assert.True(history.Crawl().Count >= 6, $"seed {seed}");
            foreach (var route in new[] { "/jobs", "/stages?details=true&withSummaries=true", "/allexecutors" })
                history.Rest(route);
        }
    }
}
