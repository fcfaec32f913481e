using Kindling.Events;

namespace Kindling.Cluster.Standalone;

/// <summary>A master: it listens at the port of its URL, and is the active one whenever it may be.</summary>
internal sealed class MasterServer : IDisposable
{
    private static readonly TimeSpan RejoinPause = TimeSpan.FromSeconds(2);

    private readonly MasterOptions _options;
    private readonly Credentials _credentials;
    private readonly ChannelServer _door;
    private volatile Term? _term;

    /// <exception cref="IOException">The port is taken, or the address is not this machine's.</exception>
    public MasterServer(MasterOptions options, Credentials credentials)
    {
        (_options, _credentials) = (options, credentials);
        _door = new(options.Address, options.Port, credentials, AnswerAsync, new Log());
    }

    public int Port => _door.Port;

    /// <summary>Null while it is a standby.</summary>
    public Ledger? Ledger => _term?.Ledger;

    /// <summary>Serves until it is cancelled.</summary>
    /// <exception cref="IOException">
    /// A port is taken, or the shared membership table cannot be reached at first.
    /// </exception>
    public async Task RunAsync(CancellationToken stop)
    {
        try
        {
            for (var isFirst = true; !stop.IsCancellationRequested; isFirst = false)
            {
                var serving = _options.SharedMembership is null ? ServeAsync(stop) : StandByAsync(isFirst, stop);
                await serving.ConfigureAwait(false);
            }
        }
        catch (Exception) when (stop.IsCancellationRequested)
        {
            // Whatever was starting has been broken off.
        }
    }

    public void Dispose() => _door.Dispose();

    private async Task StandByAsync(bool isFirst, CancellationToken stop)
    {
        Election election;
        try
        {
            _options.Log("Joining the other masters.");
            election = await Election.JoinAsync(_options, _credentials, stop).ConfigureAwait(false);
        }
        catch (Exception error) when (!stop.IsCancellationRequested)
        {
            var message = $"The masters' membership table cannot be joined. {error.GetBaseException().Message}";
            if (isFirst)
                throw new IOException(message, error);
            _options.Log(message);
            await Task.Delay(RejoinPause, stop).ConfigureAwait(false);
            return;
        }

        await using (election.ConfigureAwait(false))
        {
            while (true)
            {
                if (!election.Leads)
                    _options.Log("This master is a standby.");
                if (!await election.UntilAsync(leads: true, stop).ConfigureAwait(false))
                    break;
                using var deposed = CancellationTokenSource.CreateLinkedTokenSource(stop);
                Task[] both = [ServeAsync(deposed.Token), election.UntilAsync(leads: false, deposed.Token)];
                var first = await Task.WhenAny(both).ConfigureAwait(false);
                await deposed.CancelAsync().ConfigureAwait(false);
                await Task.WhenAll(both).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await first.ConfigureAwait(false);
                stop.ThrowIfCancellationRequested();
            }

            _options.Log("This master no longer counts among the masters, and joins them anew.");
        }
    }

    private async Task ServeAsync(CancellationToken cancel)
    {
        var term = await Term.StartAsync(_options, _credentials, cancel).ConfigureAwait(false);
        await using (term.ConfigureAwait(false))
        {
            try
            {
                _term = term;
                var (_, silo, gateway, _) = term.Greeting;
                _options.Log($"This master is active. Its silo is at {silo}, and its gateway at {gateway}.");
                await term.RunAsync(cancel).ConfigureAwait(false);
            }
            finally
            {
                _term = null;
            }
        }
    }

    private Task AnswerAsync(Request request, Channel channel) => (request, _term) switch
    {
        (Door.Enter, { } term) => term.HostAsync(channel),
        (Door.Enter, null) => Task.Run(() => Term.Greet(channel, Greeting.Standby)),
        (Door.PutBundle, { } term) => ChannelServer.Blocking(() => term.Bundles.Receive(channel)),
        (Door.GetBundle, { } term) => ChannelServer.Blocking(() => term.Bundles.Send(channel)),
        _ => throw new IOException($"This master does not answer the request {request} now."),
    };
}
