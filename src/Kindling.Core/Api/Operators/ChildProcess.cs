using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using Kindling.IO;
using Kindling.Storage;

namespace Kindling.Api;

/// <summary>A program to pipe through, and how to run it.</summary>
internal sealed record PipeCommand(
    string[] Words, KeyValuePair<string, string>[] Variables, bool SeparateFolder, int BufferSize, string? Encoding)
{
    public override string ToString() => $"The command `{string.Join(' ', Words)}`";
}

/// <summary>A program that a task runs. It and its descendants are killed when the task stops or ends.</summary>
internal sealed class ChildProcess : IDisposable
{
    private const int KeptErrorChars = 2000;

    // A descendant may hold stderr open for ever, so its end is waited for only so long.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private readonly PipeCommand _command;
    private readonly TaskContext _task;
    private readonly Process _process;
    private readonly string? _folder;
    private readonly Task _errorsRead;
    private readonly CancellationTokenRegistration _onInterrupt;
    private volatile string _errors = "";
    private int _disposed;

    public ChildProcess(PipeCommand command, TaskContext task)
    {
        (_command, _task) = (command, task);
        _folder = command.SeparateFolder ? task.Executor.Scratch.NewPath("pipe") : null;
        try
        {
            _process = Start();
        }
        catch
        {
            DeleteFolder();
            throw;
        }

        (Input, Output) = (_process.StandardInput.BaseStream, _process.StandardOutput.BaseStream);
        Exit = _process.WaitForExitAsync();
        _errorsRead = ReadErrorsAsync();
        _onInterrupt = task.CancellationToken.Register(Kill);
        task.Memory.Own(this);
    }

    public Stream Input { get; }

    public Stream Output { get; }

    public Task Exit { get; }

    /// <summary>Throws if the program, which has exited, failed.</summary>
    public void CheckExit()
    {
        _task.ThrowIfInterrupted();
        if (_process.ExitCode == 0)
            return;
        Task.WaitAny([_errorsRead], Patience);
        var errors =
            _errors.Trim() is { Length: > 0 } end ? $"Its stderr ends with: {end}" : "It wrote nothing to stderr.";
        throw new InvalidOperationException($"{_command} exited with code {_process.ExitCode}. {errors}");
    }

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _disposed, 1) != 0)
            return;
        _task.Memory.Disown(this);
        _onInterrupt.Dispose();
        Kill();
        _process.WaitForExit(Patience);

        // A process leaves the streams that were asked for to their user.
        foreach (var stream in (Stream[])[Input, Output, _process.StandardError.BaseStream])
            ScratchSpace.Quietly(stream.Dispose);
        _process.Dispose();
        DeleteFolder();
    }

    private Process Start()
    {
        var start = new ProcessStartInfo(_command.Words[0], _command.Words[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            CreateNoWindow = true,
            StandardInputEncoding = new UTF8Encoding(false),
            StandardErrorEncoding = TextEncodings.Named(_command.Encoding),
            WorkingDirectory = _folder is null ? "" : LinkCurrentFolder(_folder),
        };
        foreach (var (name, value) in _command.Variables)
            start.Environment[name] = value;
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            var reason = new Win32Exception(error.NativeErrorCode).Message;
            throw new InvalidOperationException(
                $"{_command} could not be started (error {error.NativeErrorCode}: {reason}). "
                + "Check that the program is on the PATH. There is no shell: for one, pass [\"sh\", \"-c\", script].",
                error);
        }
    }

    private static string LinkCurrentFolder(string folder)
    {
        Directory.CreateDirectory(folder);
        foreach (var entry in new DirectoryInfo(Environment.CurrentDirectory).EnumerateFileSystemInfos())
        {
            var path = Path.Combine(folder, entry.Name);
            FileSystemInfo link = entry is DirectoryInfo ? new DirectoryInfo(path) : new FileInfo(path);
            link.CreateAsSymbolicLink(entry.FullName);
        }

        return folder;
    }

    private async Task ReadErrorsAsync()
    {
        // Reading starts off the task's thread: it would never return while a program writes without pause.
        var reader = _process.StandardError;
        await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        var buffer = new char[4096];
        while (await reader.ReadAsync(buffer).ConfigureAwait(false) is > 0 and var count)
        {
            var text = string.Concat(_errors, buffer.AsSpan(0, count));
            _errors = text[Math.Max(0, text.Length - KeptErrorChars)..];
        }
    }

    private void Kill()
    {
        try
        {
            if (!_process.HasExited)
                _process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is Win32Exception or AggregateException)
        {
            _task.Executor.Log.Warn($"{_command} could not be ended.", error);
        }
    }

    private void DeleteFolder()
    {
        if (_folder is not null)
            ScratchSpace.Quietly(() => Directory.Delete(_folder, recursive: true));
    }
}
