using Kindling.Events;

namespace Kindling.Api;

/// <summary>
/// A web UI that may never be needed. Until it is, its events only wait in a backlog. Any thread may use it.
/// </summary>
internal sealed class LazyUi(SparkContext context, Backlog events) : IDisposable
{
    private readonly Lock _gate = new();
    private IApplicationUi? _ui;
    private bool _isOver;

    /// <summary>Null unless it is listening.</summary>
    public string? Url { get; private set; }

    /// <summary>Makes it listen. If it cannot, that is said once, and the application goes on without.</summary>
    public string? Start()
    {
        Use(ui =>
        {
            if (Url is null)
                context.Log.Info($"The web UI is at {Url = ui.Listen()}");
        });
        return Url;
    }

    public IApplicationUi? Load()
    {
        Use(ui => ui.CatchUp());
        return _ui;
    }

    /// <summary>
    /// Events wait for a visitor, who may never come. But many are taken in, since the UI keeps them in less memory,
    /// and drops none.
    /// </summary>
    public void CatchUp()
    {
        if (events.IsCrowded)
            Load();
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _isOver = true;
            events.Close();
            _ui?.Dispose();
            (_ui, Url) = (null, null);
            events.Take();
        }
    }

    private void Use(Action<IApplicationUi> action)
    {
        lock (_gate)
        {
            try
            {
                if (!_isOver && (_ui is not null || WebUIPackage.IsPresent))
                    action(_ui ??= WebUIPackage.CreateUi(context, events));
                else
                    Dispose();
            }
            catch (Exception error)
            {
                context.Log.Warn($"There is no web UI. {error.Message}", error is IOException ? null : error);
                Dispose();
            }
        }
    }
}
