using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Kindling.Configuration;

namespace Kindling.WebUI.Tests;

/// <summary>Routes that a test calls as a server would, with no socket between.</summary>
internal sealed class Site(Func<Request, Task<Reply>> answer, string pages, string api)
{
    public static string Fixture(string relative) =>
        Repository.PathOf($"tests/Kindling.WebUI.Tests/Fixtures/{relative}");

    /// <summary>Settings for a UI that starts only when it is asked to, on any free port.</summary>
    public static SparkConf Conf(params (string Key, string Value)[] settings) => TestContexts.Conf()
        .Remove("spark.ui.enabled").Set("kindling.ui.startDelay", "1h").Set("spark.ui.port", "0").SetAll(settings);

    public static SparkContext Start(params (string Key, string Value)[] settings) =>
        new(Conf(settings), new CapturedLog());

    public static Site Of(SparkContext sc) =>
        new(((LiveUi)sc.Monitoring.LoadUi()!).AnswerAsync, "", $"/api/v1/applications/{sc.ApplicationId}");

    public static Site History(string folder, string id = "") => new(
        new HistoryServer(new(folder, new Config(new SparkConf()))).AnswerAsync,
        id == "" ? "" : $"/history/{id}",
        $"/api/v1/applications/{id}");

    public static Site Of(AppStatus status) => new(
        request => request.Path is ["api", "v1", .. var route]
            ? Task.FromResult(new RestApi(() => [], _ => status).Answer(request, route))
            : new AppPages(status, "", null).AnswerAsync(request, request.Path),
        "",
        "/api/v1/applications/any");

    /// <summary>What a reader sees of some markup.</summary>
    public static string TextOf(string html) =>
        Regex.Replace(WebUtility.HtmlDecode(Regex.Replace(html, "<[^>]*>", " ")), @"\s+", " ");

    public (int Status, string Body) Send(string target, bool isPost = false)
    {
        try
        {
            var reply = answer(Request.Of(target, isPost)).GetAwaiter().GetResult();
            return (reply.Status, Encoding.UTF8.GetString([.. reply.Body.SelectMany(chunk => chunk)]));
        }
        catch (RefusedException refusal)
        {
            return (refusal.Status, refusal.Message);
        }
    }

    public (int Status, string Body) SendRest(string route) => Send(api + route);

    public string? RestWarning(string route) => answer(Request.Of(api + route)).GetAwaiter().GetResult().Warning;

    public JsonNode Rest(string route) => JsonNode.Parse(Ok(SendRest(route)))!;

    public string Markup(string page) => Ok(Send(pages + page));

    public string Text(string page) => TextOf(Markup(page));

    /// <summary>The markup of each page that links lead to from the first, other orders of a table aside.</summary>
    public Dictionary<string, string> Crawl()
    {
        var seen = new Dictionary<string, string>();
        var waiting = new Queue<string>([$"{pages}/jobs/"]);
        while (waiting.TryDequeue(out var target))
        {
            if (seen.ContainsKey(target))
                continue;
            seen[target] = Ok(Send(target));
            foreach (Match link in Regex.Matches(seen[target], "<a href=\"(/[^\"]+)\""))
                waiting.Enqueue(WebUtility.HtmlDecode(link.Groups[1].Value));
        }

        return seen;
    }

    private static string Ok((int Status, string Body) reply)
    {
        Assert.True(reply.Status == 200, $"{reply.Status}: {reply.Body}");
        return reply.Body;
    }
}
