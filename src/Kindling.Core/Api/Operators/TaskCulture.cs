using System.Globalization;

namespace Kindling.Api;

/// <summary>
/// Gives the driver the tasks' invariant culture while it calls a function, comparer or partitioner that tasks call
/// too. Otherwise the two would disagree, on some machines only.
/// </summary>
internal readonly struct TaskCulture : IDisposable
{
    private readonly ExecutionContext? _flow;
    private readonly CultureInfo? _culture;

    private TaskCulture(ExecutionContext? flow) =>
        (_flow, _culture) = (flow, flow is null ? CultureInfo.CurrentCulture : null);

    public static TaskCulture Enter()
    {
        var scope = new TaskCulture(ExecutionContext.Capture());
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        return scope;
    }

    // Assigning the old culture would pin it on a thread that only followed the process's default.
    public void Dispose()
    {
        if (_flow is not null)
            ExecutionContext.Restore(_flow);
        else
            CultureInfo.CurrentCulture = _culture!;
    }
}
