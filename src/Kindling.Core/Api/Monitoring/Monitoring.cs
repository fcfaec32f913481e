using System.Diagnostics;
using System.Net.Sockets;
using Kindling.Configuration;
using Kindling.Events;

namespace Kindling.Api;

/// <summary>
/// What watches a context: console progress, the web UI, the event log and telemetry. It is made before any event is
/// posted, started once the context can run jobs, and disposed after the last event. All but the log start late, from a
/// thread that sleeps until then, so that a short program loads none of them.
/// </summary>
internal sealed class Monitoring : IDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan MetersDelay = TimeSpan.FromSeconds(2);

    private readonly SparkContext _context;
    private readonly Backlog? _uiEvents;
    private readonly Backlog? _logEvents;
    private readonly LazyUi? _ui;
    private readonly object _gate = new();
    private AccumulatorTexts? _accumulators;
    private IDisposable? _eventLog;
    private ConsoleProgress? _console;
    private volatile bool _hasDiagnostics;
    private volatile bool _isHeard;
    private volatile bool _isStopped;

    /// <exception cref="ArgumentException">The UI's address, port or token is not valid.</exception>
    public Monitoring(SparkContext context)
    {
        _context = context;
        var config = context.Config;
        if (config.Flag(UiSettings.EventLogEnabled))
            _logEvents = context.Bus.AddBacklog();
        if (config.IsSet(UiSettings.Enabled) && !config.Flag(UiSettings.Enabled))
            return;
        if (config.IsSet(UiSettings.Enabled))
            new Thread(LoadSockets) { IsBackground = true, Name = "Kindling web UI" }.UnsafeStart();
        if (config.IsSet(UiSettings.BindAddress) || config.IsSet(UiSettings.Port) || config.IsSet(UiSettings.Token))
            CheckEndpoint(config);
        _ui = new(context, _uiEvents = context.Bus.AddBacklog());
    }

    /// <exception cref="IOException">The event log cannot be made.</exception>
    /// <exception cref="NotSupportedException">The settings ask for a package that the application lacks.</exception>
    public void Start()
    {
        if (_logEvents is not null)
            _eventLog = WebUIPackage.StartEventLog(_context, _logEvents);
        if (_ui is not null && _context.Config.IsSet(UiSettings.Enabled))
        {
            WebUIPackage.Require("The web UI");
            _ui.Start();
        }

        new Thread(Watch) { IsBackground = true, Name = "Kindling monitoring" }.UnsafeStart();
    }

    /// <summary>The URL of the web UI; null until it has started.</summary>
    public string? UiUrl => _ui?.Url;

    /// <summary>The URL of the web UI, which starts now if it has not; null if there is none.</summary>
    public string? StartUi() => _ui?.Start();

    /// <summary>The web UI, without opening its port; null if there is none.</summary>
    public IApplicationUi? LoadUi() => _ui?.Load();

    public void Dispose()
    {
        lock (_gate)
        {
            _isStopped = true;
            Monitor.Pulse(_gate);
        }

        _console?.Dispose();
        _eventLog?.Dispose();
        _ui?.Dispose();
    }

    public Accumulable[]? ShowAccumulators(IReadOnlyDictionary<long, object> updates) =>
        _ui is null && _logEvents is null ? null : (_accumulators ??= new(_context.Accumulators)).Of(updates);

    /// <summary>The span that a job started by the calling code belongs to, if anyone takes traces.</summary>
    public object? CurrentSpan()
    {
        // Whoever listens from within the process has loaded this assembly. Until then, it need not be loaded.
        if (!_hasDiagnostics && !IsLoaded("System.Diagnostics.DiagnosticSource,"))
            return null;
        return OfferTelemetry() ? Telemetry.CurrentSpan : null;
    }

    private static void CheckEndpoint(Config config) => UiSettings.EndpointOf(config);

    /// <summary>A process's first socket takes as long as the rest of a context's start, so the two overlap.</summary>
    private static void LoadSockets()
    {
        try
        {
            new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp).Dispose();
        }
        catch (SocketException)
        {
            // The UI says why, if it cannot listen either.
        }
    }

    private static bool IsLoaded(string prefix)
    {
        foreach (var assembly in AppDomain.CurrentDomain.GetAssemblies())
        {
            if (assembly.FullName!.StartsWith(prefix, StringComparison.Ordinal))
                return true;
        }

        return false;
    }

    private void Watch()
    {
        var start = Stopwatch.GetTimestamp();
        if (Sleep())
            WatchFrom(start);
    }

    /// <summary>A method of its own, which a program that ends within the first tick never compiles.</summary>
    private void WatchFrom(long start)
    {
        var delay = _context.Config.Time(UiSettings.StartDelay);
        var wantsConsole = _context.Config.Flag(UiSettings.ConsoleProgress);
        do
        {
            var age = Stopwatch.GetElapsedTime(start);
            if (wantsConsole && age >= ProgressLine.Patience)
            {
                wantsConsole = false;
                lock (_gate)
                    _console = _isStopped ? null : ConsoleProgress.StartOnTerminal(_context.Progress, () => _ui?.Url);
            }

            if (age >= delay)
                _ui?.Start();
            _ui?.CatchUp();

            // Tools such as dotnet-counters attach at any time, and find only the meters that exist.
            if (age >= MetersDelay)
                OfferTelemetry();
        }
        while (Sleep());
    }

    /// <summary>Waits for a tick, or less if the UI's events pile up. Returns false once the context stops.</summary>
    private bool Sleep()
    {
        if (_uiEvents?.Wait(Tick) == true)
            return true;
        lock (_gate)
        {
            if (!_isStopped)
                Monitor.Wait(_gate, Tick);
            return !_isStopped;
        }
    }

    /// <summary>Makes the instruments known, and starts to feed them once someone listens.</summary>
    private bool OfferTelemetry()
    {
        _hasDiagnostics = true;
        if (_isHeard || !Telemetry.IsHeard)
            return _isHeard;
        lock (_gate)
        {
            if (!_isHeard && !_context.IsStopped)
                _context.Bus.Add(new Telemetry(_context.AppName, _context.ApplicationId, _context.Progress));
            return _isHeard = true;
        }
    }
}
