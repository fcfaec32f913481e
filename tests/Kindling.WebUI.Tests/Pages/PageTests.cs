using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using static Kindling.WebUI.Tests.Script;

namespace Kindling.WebUI.Tests;

public class PageTests
{
    [Fact]
    public void No_name_description_or_error_becomes_markup_on_any_page()
    {
        const string Mark = "\"'><xss>";
        using var sc = Site.Start(("spark.app.name", Mark), ("kindling.ui.advice.minTime", "0s"), (Mark, Mark));
        sc.SetJobGroup(Mark, Mark);
        sc.AddJobTag(Mark);
        sc.SetCallSite($"{Mark} at {Mark}");
        var counter = sc.LongAccumulator(Mark);
        var rdd = sc.Range(0, 4).Map(i => i).SetName(Mark);
        rdd.Foreach(counter.Add);
        rdd.Count();
        Assert.Throws<SparkException>(() => rdd.Cache().Foreach(_ => throw new IOException(Mark)));
        var site = Site.Of(sc);

        var query = Uri.EscapeDataString(Mark);
        string[] echoes =
            [$"/jobs/job/?id={query}", $"/jobs/?jobs.sort={query}&{query}=1", $"/executors/log/?id={query}"];
        Assert.All(site.Crawl().Values.Concat(echoes.Select(page => site.Send(page).Body)), page =>
        {
            Assert.DoesNotContain("<xss", page, StringComparison.Ordinal);
            Assert.DoesNotContain("\"'", page, StringComparison.Ordinal);
            Assert.Contains("&lt;xss&gt;", page, StringComparison.Ordinal);
        });
        GC.KeepAlive(rdd);
    }

    [Theory]
    [InlineData("/jobs/")]
    [InlineData("/api/v1/applications/ID/jobs")]
    public async Task A_long_reply_is_whole_and_has_no_array_for_the_large_object_heap(string target)
    {
        using var sc = Site.Start();
        var description = string.Concat(Enumerable.Repeat("€", 60));
        sc.SetJobDescription(description);
        for (var job = 0; job < 250; job++)
            sc.Range(0, 1, 1, 1).Count();

        var reply = await ((LiveUi)sc.Monitoring.LoadUi()!)
            .AnswerAsync(Request.Of(target.Replace("ID", sc.ApplicationId, StringComparison.Ordinal)));

        Assert.All(reply.Body, chunk => Assert.InRange(chunk.Length, 0, 80_000));
        var text = Encoding.UTF8.GetString([.. reply.Body.SelectMany(chunk => chunk)]);
        Assert.True(Encoding.UTF8.GetByteCount(text) > 85_000);
        Assert.True(Regex.Count(text, description) >= 50);
        Assert.DoesNotContain('\uFFFD', text);
    }

    [Fact]
    public void A_graph_marks_what_was_skipped_read_from_the_cache_and_not_needed()
    {
        using var sc = Site.Start();
        var doubled = sc.Range(0, 100, 1, 4).Repartition(2).Map(i => 2 * i).SetName("doubled").Cache();
        doubled.Count();
        doubled.Filter(i => i > 3).Count();
        var site = Site.Of(sc);

        Assert.Matches(@"Stage 0 Succeeded .* doubled persisted Map at PageTests.cs:\d+", site.Text("/jobs/job/?id=0"));
        Assert.Matches(
            "Stage 2 Skipped .* Repartition not needed .* doubled from cache .* Filter", site.Text("/jobs/job/?id=1"));
        Assert.Matches(@"doubled Map at \S+ MemoryOnly 100% 2 of 2 partitions", site.Text("/storage/"));

        doubled.Unpersist();

        Assert.Contains("Nothing is cached", site.Text("/storage/"), StringComparison.Ordinal);
    }

    [Fact]
    public void A_stage_after_one_that_failed_is_not_reached_rather_than_skipped()
    {
        using var sc = Site.Start();
        Assert.Throws<SparkException>(() => sc.Range(0, 1, 1, 1).Map(i => 1 / i).Repartition(2).Count());

        Assert.Matches("Stage 0 Failed .* Stage 1 Not reached", Site.Of(sc).Text("/jobs/job/?id=0"));
    }

    [Fact]
    public void A_very_long_lineage_and_a_job_of_many_stages_make_pages_of_bounded_size()
    {
        using var sc = Site.Start();
        var rdd = sc.Range(0, 4, 1, 1);
        for (var i = 0; i < 1060; i++)
            rdd = i < 60 ? rdd.Repartition(1) : rdd.Map(x => x + 1);
        rdd.Count();

        var page = Site.Of(sc).Markup("/jobs/job/?id=0");

        Assert.Matches(@"99\d more RDDs .* Of 61 stages, 21 to 60 are drawn", Site.TextOf(page));
        Assert.InRange(page.Length, 0, 300_000);
    }

    [Fact]
    public void Ten_thousand_tasks_are_paged_sorted_and_filtered_in_any_culture_on_a_page_of_bounded_size()
    {
        CultureInfo.CurrentCulture = new("de-DE");
        var app = new Script(cores: 16);
        var stage = app.Stage("Count at P.cs:9", [Rdd(0, "Range at P.cs:1", 10_000)]);
        app.StartJob(stage);
        app.Submit(stage);
        app.End(app.Launch(stage, 77), Task(1), new IOException("no luck"));
        app.RunTasks(stage, [.. Enumerable.Range(0, 10_000).Select(i => Task(10.5 + (i * 7 % 10_000 / 100.0)))]);
        var site = Site.Of(app.Status);
        int[] Partitions(string query) =>
        [
            .. Regex.Matches(
                site.Markup($"/stages/stage/?id=0{query}"), "id=\"tasks-\\d+\">\\s*<td class=\"id\">(\\d+)")
                .Select(row => int.Parse(row.Groups[1].Value, CultureInfo.InvariantCulture)),
        ];

        Assert.Equal(Enumerable.Range(0, 50), Partitions(""));
        Assert.Equal([9999], Partitions("&tasks.page=999"));
        Assert.Equal(2857, Partitions("&tasks.sort=-time")[0]);
        Assert.Equal([77], Partitions("&status=Failed"));
        var page = site.Markup("/stages/stage/?id=0");
        Assert.InRange(page.Length, 0, 700_000);
        Assert.DoesNotMatch("=\"\\d+,\\d", page);
        Assert.Matches("Time 11 ms 36 ms 61 ms 86 ms 106 ms 110 ms .* 1 to 50 of 10,001", Site.TextOf(page));
    }

    [Fact]
    public async System.Threading.Tasks.Task Only_a_post_cancels_a_job_and_only_if_that_is_allowed()
    {
        var probe = new Probe();
        using var locked = Site.Start(("spark.ui.killEnabled", "false"));
        using var sc = Site.Start();
        var job = probe.StartHanging(sc, cancellationToken: TestContext.Current.CancellationToken);
        var site = Site.Of(sc);

        Assert.Equal(405, site.Send("/jobs/job/kill/?id=0").Status);
        Assert.Equal(403, Site.Of(locked).Send("/jobs/job/kill/?id=0", isPost: true).Status);
        Assert.False(job.IsCompleted);
        Assert.Equal(303, site.Send("/jobs/job/kill/?id=0", isPost: true).Status);

        Assert.Contains(
            "in the web UI", (await Assert.ThrowsAsync<SparkException>(() => job)).Message, StringComparison.Ordinal);
        Assert.Matches(@"Job 0 \w+ at \S+ Cancelled", site.Text("/jobs/job/?id=0"));
    }

    [Theory]
    [InlineData(0, "0 ms")]
    [InlineData(0.0123, "12 µs")]
    [InlineData(0.9999, "1 ms")]
    [InlineData(999.7, "1.0 s")]
    [InlineData(59_990, "1 min 0 s")]
    [InlineData(3_599_900, "1 h 0 min")]
    [InlineData(93_600_000, "26 h 0 min")]
    public void A_time_that_rounds_up_moves_to_the_next_unit(double milliseconds, string text) =>
        Assert.Equal(text, Words.Time(milliseconds));
}
