namespace Kindling.Api;

/// <summary>
/// Each partition as another program rewrites it. The task's own thread takes turns at feeding the program and at
/// yielding its lines, so the parent is never computed on another thread, or after the task.
/// </summary>
internal sealed class PipedRdd<T>(
    CallSite site,
    Rdd<T> parent,
    PipeCommand command,
    Action<Action<string>>? printContext,
    Action<T, Action<string>>? printRecord)
    : Rdd<string>(site, parent)
{
    public override IEnumerable<string> Compute(Partition split, TaskContext context)
    {
        using var process = new ChildProcess(command, context);
        var pipe = new LinePipe(process, command, context);
        using var records = Parent<T>().Iterator(split, context).GetEnumerator();
        Action<string> print = pipe.Print;
        printContext?.Invoke(print);
        while (!pipe.HasEnded)
        {
            if (pipe.TryRead(out var line))
                yield return line;
            else if (!pipe.WantsInput)
                pipe.Wait();
            else if (!records.MoveNext())
                pipe.EndInput();
            else if (printRecord is null)
                pipe.Print(records.Current);
            else
                printRecord(records.Current, print);
        }

        process.CheckExit();
    }

    protected override Partition[] GetPartitions() => Parent<T>().Partitions;
}
