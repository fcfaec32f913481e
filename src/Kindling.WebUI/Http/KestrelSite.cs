using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace Kindling.WebUI;

/// <summary>
/// Kestrel without a host. A host would read the application's own appsettings.json and ASPNETCORE_ variables, handle
/// Ctrl-C, and report each request to the application's telemetry.
/// </summary>
internal sealed class KestrelSite : IHttpApplication<HttpContext>, IDisposable
{
    private const string Policy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
        + "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

    private readonly KestrelServer _server;
    private readonly Guard _guard;
    private readonly Func<Request, Task<Reply>> _site;
    private readonly Log _log;

    public KestrelSite(Socket listening, Endpoint endpoint, Func<Request, Task<Reply>> site, Log log)
    {
        var local = (IPEndPoint)listening.LocalEndPoint!;
        (_guard, _site, _log) = (new(endpoint, local.Port), site, log);
        var options = new KestrelServerOptions { AddServerHeader = false };
        options.Limits.MaxConcurrentConnections = 200;
        options.Limits.MaxRequestBodySize = 16 << 10;
        options.Listen(local, listener => listener.Protocols = HttpProtocols.Http1);
        var sockets = new SocketTransportOptions { CreateBoundListenSocket = _ => listening };
        var transport = new SocketTransportFactory(Options.Create(sockets), NullLoggerFactory.Instance);
        _server = new(Options.Create(options), transport, NullLoggerFactory.Instance);
        _server.StartAsync(this, CancellationToken.None).GetAwaiter().GetResult();
    }

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public void DisposeContext(HttpContext context, Exception? exception)
    {
    }

    public async Task ProcessRequestAsync(HttpContext context)
    {
        var reply = await AnswerAsync(context).ConfigureAwait(false);
        var response = context.Response;
        (response.StatusCode, response.ContentType) = (reply.Status, reply.ContentType);
        response.ContentLength = reply.Body.Sum(chunk => (long)chunk.Length);
        response.Headers.Location = reply.Location;
        response.Headers["Kindling-Warning"] = reply.Warning;
        response.Headers.ContentSecurityPolicy = Policy;
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.CacheControl = "no-store";
        response.Headers["Referrer-Policy"] = "same-origin";
        response.Headers["Cross-Origin-Resource-Policy"] = "same-origin";
        foreach (var chunk in reply.Body)
            await response.Body.WriteAsync(chunk, context.RequestAborted).ConfigureAwait(false);
    }

    /// <summary>Replies under way get a moment to finish; a browser that is stuck is cut off.</summary>
    public void Dispose()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMilliseconds(250));
        _server.StopAsync(patience.Token).Wait(TimeSpan.FromSeconds(3));
    }

    private async Task<Reply> AnswerAsync(HttpContext context)
    {
        var http = context.Request;
        var request = Request.Of(http.Path.ToUriComponent() + http.QueryString, HttpMethods.IsPost(http.Method)) with
        {
            Aborted = context.RequestAborted,
        };
        try
        {
            return _guard.Screen(http)
                ?? Assets.Find(request)
                ?? await _guard.AdmitAsync(context, request).ConfigureAwait(false)
                ?? await _site(request).ConfigureAwait(false);
        }
        catch (RefusedException refusal)
        {
            return Reply.Text(refusal.Status, refusal.Message);
        }
        catch (Exception error)
            when (error is not (OperationCanceledException or Microsoft.AspNetCore.Http.BadHttpRequestException))
        {
            _log.Warn($"The web UI failed to answer {http.Path.ToUriComponent()}.", error);
            return Reply.Text(500, $"The page failed with {error.GetType().Name}. The server's log has the details.");
        }
    }
}
