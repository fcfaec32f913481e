using System.Collections;
using Kindling.Api;
using Kindling.Configuration;

namespace Kindling.WebUI;

/// <summary>The UI of a running application. The engine finds it by name.</summary>
internal sealed class LiveUi(SparkContext context, Backlog events) : IApplicationUi
{
    // A program may clear a variable with a secret long before the first visitor comes.
    private readonly IDictionary _variables = Environment.GetEnvironmentVariables();
    private WebServer? _server;

    /// <summary>It is made when it is first needed, so that a UI without visitors costs only its port.</summary>
    public AppStatus Status => LazyInitializer.EnsureInitialized(ref field, NewStatus);

    public void CatchUp()
    {
        lock (Status.Gate)
        {
            foreach (var happened in events.Take())
                Status.Apply(happened);
        }
    }

    public string Listen()
    {
        var (address, port, token) = UiSettings.EndpointOf(context.Config);
        var endpoint = new Endpoint(address, port, token)
        {
            Retries = context.Config.Count(ClusterSettings.PortRetries),
            AllowedHosts = context.Config.List(UiSettings.AllowedHosts),
        };
        _server = new(endpoint, AnswerAsync, context.Log);
        return _server.Url;
    }

    /// <summary>It catches up first, so a reply has all that happened before the request.</summary>
    public async Task<Reply> AnswerAsync(Request request)
    {
        CatchUp();
        if (request.Path is ["api", "v1", .. var route])
        {
            AppSummary[] Applications() => [new(Status.App, Status.Ended, Status.Started, Status.Now)];
            return new RestApi(Applications, id => id == Status.App.Id ? Status : null).Answer(request, route);
        }

        var pages = new AppPages(Status, "", context.Config.Flag(UiSettings.KillEnabled) ? Cancel : null);
        return await pages.AnswerAsync(request, request.Path).ConfigureAwait(false);
    }

    public void Dispose() => _server?.Dispose();

    private AppStatus NewStatus()
    {
        var status = new AppStatus(StatusLimits.Of(context.Config), Redaction.For(_variables), TimeProvider.System);
        status.Apply(Application.StartOf(context));
        return status;
    }

    private void Cancel(int jobId) => context.CancelJob(jobId, "someone cancelled it in the web UI");
}
