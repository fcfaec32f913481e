using Kindling.Configuration;
using Kindling.IO;

namespace Kindling.WebUI;

/// <summary>
/// Writes an application's events to a file, from a thread of its own. The engine finds it by name. The file's name
/// ends in <c>.inprogress</c> until the application has ended.
/// </summary>
internal sealed class EventLog : IDisposable
{
    public const string Unfinished = ".inprogress";

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    private readonly Lock _gate = new();
    private readonly SparkContext _context;
    private readonly Backlog _events;
    private readonly FileSystemSchemes _schemes;
    private readonly string _path;
    private readonly Stream _file;
    private readonly Stream _output;
    private Redaction? _redaction;
    private EventWriter? _writer;
    private bool _hasEnded;
    private bool _isClosed;

    /// <exception cref="IOException">The file cannot be made.</exception>
    public EventLog(SparkContext context, Backlog events)
    {
        (_context, _events) = (context, events);
        var config = context.Config;
        var folder = Paths.Qualify(FolderOf(config));
        var isCompressed = config.Flag(UiSettings.EventLogCompress);
        _path = Paths.Join(folder, context.ApplicationId + (isCompressed ? ".zstd" : ""));
        _schemes = new(config.Texts.GetValueOrDefault);
        try
        {
            _schemes.For(folder).CreateFolder(folder);
            _file = _schemes.For(folder).Create(_path + Unfinished);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            _schemes.Dispose();
            throw new IOException(
                $"The event log cannot be written in {Paths.WithoutUser(folder)}. {error.Message} Set "
                + $"{UiSettings.EventLogDir.Key} to a folder that the application may write to.",
                error);
        }

        _output = isCompressed ? CompressionCodec.Of(Compression.Zstd)!.Compress(_file) : _file;
        AppDomain.CurrentDomain.ProcessExit += OnExit;
        AppDomain.CurrentDomain.UnhandledException += OnCrash;
        new Thread(Pump) { IsBackground = true, Name = "Kindling event log" }.UnsafeStart();
    }

    public static string FolderOf(Config config) => config.IsSet(UiSettings.EventLogDir)
        ? config.Text(UiSettings.EventLogDir)
        : Path.Join(Path.GetTempPath(), "spark-events");

    public void Dispose() => Write(finish: true);

    private void Pump()
    {
        do
            Write(finish: false);
        while (_events.Wait(Interval));
    }

    /// <summary>A program need not stop its context to leave a finished log.</summary>
    private void OnExit(object? sender, EventArgs args) => Write(finish: true);

    /// <summary>The last events tell why it crashed.</summary>
    private void OnCrash(object? sender, EventArgs args) => Write(finish: false);

    /// <summary>A log that cannot be written is given up, and the application goes on.</summary>
    private void Write(bool finish)
    {
        lock (_gate)
        {
            if (_isClosed)
                return;
            try
            {
                WriteWaiting(finish);
                if (finish)
                    Finish();
            }
            catch (Exception error)
            {
                _context.Log.Warn(
                    $"The event log {Paths.WithoutUser(_path)}{Unfinished} ends here. {error.Message}",
                    error is IOException ? null : error);
                finish = true;
                Storage.ScratchSpace.Quietly(_file.Dispose);
            }

            if (finish)
                Close();
        }
    }

    private void WriteWaiting(bool finish)
    {
        var events = _events.Take();
        if (_writer is null)
            events.Insert(0, Application.StartOf(_context));
        _writer ??= new(_output);
        _redaction ??= Redaction.For(Environment.GetEnvironmentVariables());
        _hasEnded |= events.Exists(happened => happened is SparkListenerApplicationEnd);
        if (finish && !_hasEnded)
            events.Add(new SparkListenerApplicationEnd());
        foreach (var happened in events)
        {
            _redaction.Clean(happened).Deliver(_writer);
            if (happened is EventsDropped)
            {
                _context.Log.WarnOnce(
                    "slow event log",
                    "The event log cannot keep up, so task events are being dropped. Put it on a faster disk, or raise "
                    + $"{Settings.EventQueueCapacity.Key}.");
            }
        }

        if (events.Count == 0)
            return;
        _writer.Flush();
        _file.Flush();
    }

    private void Finish()
    {
        _output.Dispose();
        _file.Dispose();
        _schemes.For(_path).Move(_path + Unfinished, _path);
    }

    private void Close()
    {
        _isClosed = true;
        _events.Close();
        _events.Take();
        _schemes.Dispose();
        AppDomain.CurrentDomain.ProcessExit -= OnExit;
        AppDomain.CurrentDomain.UnhandledException -= OnCrash;
    }
}
