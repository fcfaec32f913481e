using System.Diagnostics.CodeAnalysis;
using System.Text;
using Kindling.IO;

namespace Kindling.Api;

/// <summary>
/// Lines to and from a program, for one thread. A read is always under way, and every wait for a write also ends
/// when that read does, so neither side can stall the other.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The process owns the streams. The buffer is only memory.")]
internal sealed class LinePipe
{
    private readonly ChildProcess _process;
    private readonly TaskContext _task;
    private readonly int _bufferSize;
    private readonly Encoding _encoding;
    private readonly StreamReader _output;
    private readonly MemoryStream _unsent = new();
    private readonly LineWriter _lines;
    private readonly Queue<string> _early = new();

    // Null once the output has ended. A write's result is whether the program may take more.
    private Task<string?>? _read;
    private Task<bool> _write = Task.FromResult(true);

    public LinePipe(ChildProcess process, PipeCommand command, TaskContext task)
    {
        (_process, _task, _bufferSize) = (process, task, command.BufferSize);
        _encoding = TextEncodings.Named(command.Encoding);
        _lines = new(_unsent);

        // A reader drops its encoding's byte-order mark, which here could be the start of a record.
        var decoding = TextEncodings.IsUtf8(_encoding) ? new UTF8Encoding(false) : _encoding;
        _output = new(process.Output, decoding, detectEncodingFromByteOrderMarks: false, bufferSize: 1 << 14);
        _read = _output.ReadLineAsync();
    }

    public bool WantsInput => _write.IsCompleted && _write.GetAwaiter().GetResult();

    /// <summary>Whether every line was read, and the program has exited.</summary>
    public bool HasEnded => _read is null && _early.Count == 0 && _process.Exit.IsCompleted;

    public bool TryRead([NotNullWhen(true)] out string? line) => _early.TryDequeue(out line) || TryFinishRead(out line);

    public void Print<T>(T record)
    {
        if (record is null)
            _lines.WriteLine("null");
        else
            _lines.WriteLine(record);
        _lines.Flush();
        if (_unsent.Length >= _bufferSize)
            Send(isLast: false);
    }

    public void EndInput() => Send(isLast: true);

    /// <summary>Waits until there is something to do.</summary>
    public void Wait()
    {
        // The write may have ended since the caller looked.
        var next = _read ?? _process.Exit;
        if (!_write.IsCompleted)
            Task.WaitAny([next, _write], _task.CancellationToken);
        else if (!WantsInput)
            Task.WaitAny([next], _task.CancellationToken);
    }

    private bool TryFinishRead([NotNullWhen(true)] out string? line)
    {
        line = null;
        if (_read is not { IsCompleted: true })
            return false;
        line = _read.GetAwaiter().GetResult();
        _read = line is null ? null : _output.ReadLineAsync();
        return line is not null;
    }

    private void Send(bool isLast)
    {
        _task.ThrowIfInterrupted();

        // Only a function that prints many lines in one call finds the last write unfinished.
        while (!_write.IsCompleted && !(_read is null && _process.Exit.IsCompleted))
        {
            if (TryFinishRead(out var line))
                _early.Enqueue(line);
            else
                Task.WaitAny([_read ?? _process.Exit, _write], _task.CancellationToken);
        }

        var bytes = _unsent.ToArray();
        _unsent.SetLength(0);
        if (WantsInput)
            _write = WriteAsync(
                TextEncodings.IsUtf8(_encoding) ? bytes : Encoding.Convert(Encoding.UTF8, _encoding, bytes), isLast);
    }

    private async Task<bool> WriteAsync(byte[] bytes, bool isLast)
    {
        try
        {
            await _process.Input.WriteAsync(bytes).ConfigureAwait(false);
            await _process.Input.FlushAsync().ConfigureAwait(false);
            if (isLast)
                await _process.Input.DisposeAsync().ConfigureAwait(false);
            return !isLast;
        }
        catch (IOException)
        {
            // The program has closed its input. Its exit code tells whether that is a failure.
            return false;
        }
    }
}
