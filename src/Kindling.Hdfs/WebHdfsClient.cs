using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using Kindling.Configuration;
using Kindling.IO;
using Kindling.Stores;

namespace Kindling.Hdfs;

/// <summary>
/// Single attempts at WebHDFS requests. It finds the active name node, follows it to a data node, and throws each
/// refusal as a <see cref="RemoteException"/>.
/// </summary>
internal sealed class WebHdfsClient : IDisposable
{
    // Only a pool of connections: it keeps no cookies or logins.
    private static readonly HttpClient Shared = NewHttpClient(null);

    private readonly HttpClient _http;
    private readonly Uri[] _nameNodes;
    private readonly string? _token;
    private readonly string _login;
    private int _active;
    private string? _failedDataNode;

    public WebHdfsClient(string root, Func<string, string?> settings)
    {
        _nameNodes = NameNodes.Of(root, settings);
        _token = Text(HadoopSettings.HdfsToken);
        var user = Text(HadoopSettings.HdfsUser)
            ?? (Environment.GetEnvironmentVariable("HADOOP_USER_NAME") is { Length: > 0 } name ? name : null);
        _login = _token is not null
            ? $"delegation={Uri.EscapeDataString(_token)}"
            : $"user.name={Uri.EscapeDataString(user ?? Environment.UserName)}";
        _http = TrustedRoots.Of(HadoopSettings.HdfsTrustStore, settings) is { } trust ? NewHttpClient(trust) : Shared;

        string? Text(Setting setting) => setting.ValueIn(settings) is string { Length: > 0 } text ? text : null;
    }

    /// <summary>The requests so far that failed in a way that leaves open whether they took effect.</summary>
    public int Doubts { get; private set; }

    public static bool IsPassing(Exception fault) =>
        fault is RemoteException refusal ? refusal.IsPassing : RetryPolicy.IsPassingByDefault(fault);

    /// <summary>A request that the name node answers itself. An empty body gives an undefined element.</summary>
    /// <param name="method">The HTTP method.</param>
    /// <param name="path">The path in HDFS, from its first slash, unescaped.</param>
    /// <param name="query">The escaped parameters. Their names are in lower case, or Hadoop 3.5 ignores them.</param>
    /// <param name="token">Ends the attempt.</param>
    public Task<JsonElement> AskAsync(HttpMethod method, string path, string query, CancellationToken token) =>
        OnActiveAsync(
            async node =>
            {
                using var reply = await SendAsync(method, Url(node, path, query), null, token).ConfigureAwait(false);
                var body = await reply.Content.ReadAsStringAsync(token).ConfigureAwait(false);
                if (!reply.IsSuccessStatusCode)
                    throw RemoteException.Of(reply, body, _token);
                return body == "" ? default : JsonElement.Parse(body);
            },
            token);

    /// <summary>A request that a data node serves. The caller disposes the reply.</summary>
    /// <param name="path">As for <see cref="AskAsync"/>.</param>
    /// <param name="query">As for <see cref="AskAsync"/>.</param>
    /// <param name="content">Makes the body of an upload; null for a download.</param>
    /// <param name="token">Ends the attempt.</param>
    public Task<HttpResponseMessage> TransferAsync(
        string path, Func<string> query, Func<HttpContent>? content, CancellationToken token) => OnActiveAsync(
        async node =>
        {
            var method = content is null ? HttpMethod.Get : HttpMethod.Put;
            var first = await AskForDataNodeAsync(method, Url(node, path, query()), token).ConfigureAwait(false);

            // A gateway serves a download itself. An upload that is not redirected has not happened.
            if (content is null && first.StatusCode == HttpStatusCode.OK)
                return first;
            var dataNode = Redirection(first, node);
            try
            {
                var reply = await SendAsync(method, dataNode, content?.Invoke(), token).ConfigureAwait(false);
                if (reply.StatusCode == (content is null ? HttpStatusCode.OK : HttpStatusCode.Created))
                    return reply;
                using (reply)
                    throw RemoteException.Of(reply, "", null);
            }
            catch (Exception fault) when (fault is not RemoteException)
            {
                _failedDataNode = dataNode.Host;
                throw;
            }
        },
        token);

    public void Dispose()
    {
        if (_http != Shared)
            _http.Dispose();
    }

    private static HttpClient NewHttpClient(X509ChainPolicy? trust)
    {
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            ConnectTimeout = TimeSpan.FromSeconds(15),
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
            SslOptions = { CertificateChainPolicy = trust },
        };
        return new(handler) { Timeout = Timeout.InfiniteTimeSpan };
    }

    private static Uri Redirection(HttpResponseMessage reply, Uri nameNode)
    {
        using (reply)
        {
            if (reply is not { StatusCode: HttpStatusCode.TemporaryRedirect, Headers.Location.IsAbsoluteUri: true })
                throw new HttpRequestException($"{nameNode.Authority} named no data node.", null, reply.StatusCode);
            var target = reply.Headers.Location;
            return target.Scheme == "https" || target.Scheme == nameNode.Scheme
                ? target
                : throw new HttpRequestException(
                    $"{nameNode.Authority} redirects to {target.Authority} without TLS.", null, reply.StatusCode);
        }
    }

    private Uri Url(Uri node, string path, string query) => new(
        $"{node}webhdfs/v1{string.Join('/', path.Split('/').Select(Uri.EscapeDataString))}?{query}&{_login}");

    // The name node takes minutes to notice a dead data node. One that just failed is avoided, if there is another.
    private async Task<HttpResponseMessage> AskForDataNodeAsync(HttpMethod method, Uri url, CancellationToken token)
    {
        if (Interlocked.Exchange(ref _failedDataNode, null) is { } avoided)
        {
            try
            {
                var other = new Uri($"{url.AbsoluteUri}&excludedatanodes={Uri.EscapeDataString(avoided)}");
                return await SendAsync(method, other, null, token).ConfigureAwait(false);
            }
            catch (RemoteException refusal) when (!refusal.IsStandby)
            {
            }
        }

        return await SendAsync(method, url, null, token).ConfigureAwait(false);
    }

    private async Task<HttpResponseMessage> SendAsync(
        HttpMethod method, Uri url, HttpContent? content, CancellationToken token)
    {
        // HttpClient silently repeats a request without content if the connection ends before the reply. A change that
        // may have taken effect must count among the doubts instead.
        using var request = new HttpRequestMessage(method, url);
        request.Content = content ?? (method == HttpMethod.Get ? null : new UploadContent(Stream.Null, () => { }));

        // Clusters that guard against cross-site requests want this header, with any value.
        request.Headers.Add("X-XSRF-HEADER", "kindling");

        // A data node that refuses an upload closes the connection; this lets its reason arrive.
        request.Headers.ExpectContinue = content is not null;
        var reply = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, token)
            .ConfigureAwait(false);
        if (reply.StatusCode < HttpStatusCode.BadRequest)
            return reply;
        using (reply)
            throw RemoteException.Of(reply, await reply.Content.ReadAsStringAsync(token).ConfigureAwait(false), _token);
    }

    /// <summary>Tries each name node at most once, from the one that last answered.</summary>
    private async Task<T> OnActiveAsync<T>(Func<Uri, Task<T>> request, CancellationToken token)
    {
        Exception? telling = null;
        for (var tried = 0; tried < _nameNodes.Length && !token.IsCancellationRequested; tried++)
        {
            try
            {
                return await request(_nameNodes[_active]).ConfigureAwait(false);
            }
            catch (Exception fault) when (IsPassing(fault) || token.IsCancellationRequested)
            {
                _active = (_active + 1) % _nameNodes.Length;
                Doubts += fault is RemoteException { Status: HttpStatusCode.Forbidden } ? 0 : 1;
                telling = fault is RemoteException { IsStandby: true } ? telling ?? fault : fault;
            }
        }

        token.ThrowIfCancellationRequested();
        throw telling!;
    }
}
