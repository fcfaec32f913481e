using System.Text;
using System.Text.Unicode;
using Kindling.IO;

namespace Kindling.WebUI;

/// <summary>
/// Reads a log that may still grow, or that a crash has cut. Each call goes on after the last whole line of the one
/// before.
/// </summary>
internal sealed class LogReader(Action<SparkListenerEvent> deliver, bool onlyApplication)
{
    private const int LongestLine = 256 << 20;

    private readonly EventParser _parser = new();
    private int _part;
    private Encoding _encoding = Encoding.UTF8;

    // The bytes of this part, once decompressed and in UTF-8, that have been dealt with.
    private long _offset;
    private long _lines;
    private long _badLines;
    private string? _firstBadLine;
    private string? _badFile;
    private LogSource? _seen;

    /// <summary>What could not be read, in words; null if all is well.</summary>
    public string? Damage => _badLines == 0 ? _badFile
        : $"This log has {Words.Count(_badLines, "damaged line")}, so something may be missing. "
        + $"{_firstBadLine} {_badFile}";

    /// <summary>False if the files were replaced, and must be read from the start by another reader.</summary>
    public bool CanFollow(LogSource source) => _seen is null || _seen.Parts.Length == 0
        || (source.Length >= _seen.Length && source.Parts.Length >= _seen.Parts.Length
            && (source.Parts.Length == 1 || source.Parts[0].Name == _seen.Parts[0].Name));

    /// <exception cref="NotSupportedException">It is no event log, or in a format that cannot be read.</exception>
    /// <exception cref="IOException">A file cannot be opened.</exception>
    public void Read(LogSource source, FileSystem files)
    {
        if (source.Length == _seen?.Length && source.IsUnfinished == _seen.IsUnfinished)
            return;
        for (; _part < source.Parts.Length; (_part, _offset) = (_part + 1, 0))
        {
            var isLast = _part == source.Parts.Length - 1;
            if (source.Parts[_part].Length > 0)
                Read(source.Parts[_part], files, mayGrow: isLast && source.IsUnfinished);
            if (isLast)
                break;
        }

        _seen = source;
    }

    private static NotSupportedException NoLog() =>
        new("It is not an event log, which has a JSON object with an \"Event\" on each line: its first line is none.");

    /// <summary>A log that passed through Windows PowerShell's <c>&gt;</c> is in UTF-16.</summary>
    private static Encoding EncodingOf(Stream file)
    {
        var head = new byte[4];
        var length = file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        file.Position = 0;
        return TextEncodings.Detect(head.AsSpan(0, length), null, out _);
    }

    private void Read(FileEntry part, FileSystem files, bool mayGrow)
    {
        var codec = LogSource.CodecOf(part);
        using var file = files.OpenRead(part.Path);
        if (_offset == 0)
            _encoding = codec is null ? EncodingOf(file) : Encoding.UTF8;
        using var text = TextEncodings.IsUtf8(_encoding)
            ? codec?.Decompress(file) ?? file
            : Encoding.CreateTranscodingStream(file, _encoding, Encoding.UTF8);
        try
        {
            if (text == file)
                file.Position = _offset;
            else
                Skip(text, _offset);
            ReadLines(text, mayGrow);
            _badFile = null;
        }
        catch (InvalidDataException error)
        {
            // Compressed data that is still being written is cut too, but no fault.
            _badFile = mayGrow ? null : $"The file {part.Name} can be read only in part. {error.Message}";
        }
    }

    private static void Skip(Stream text, long count)
    {
        var buffer = new byte[64 << 10];
        while (count > 0 && text.Read(buffer, 0, (int)Math.Min(count, buffer.Length)) is > 0 and var read)
            count -= read;
    }

    private void ReadLines(Stream text, bool mayGrow)
    {
        var buffer = new byte[64 << 10];
        var filled = 0;
        while (text.Read(buffer, filled, buffer.Length - filled) is > 0 and var read)
        {
            var (start, searched) = (0, filled);
            filled += read;
            while (buffer.AsSpan(searched..filled).IndexOf((byte)'\n') is >= 0 and var at)
            {
                var end = searched + at + 1;
                Take(buffer.AsMemory(start..end), isWhole: true);
                start = searched = end;
            }

            buffer.AsSpan(start..filled).CopyTo(buffer);
            filled -= start;
            if (filled < buffer.Length)
                continue;
            if (_lines == 0)
                throw NoLog();
            if (filled >= LongestLine)
                throw new InvalidDataException($"Line {_lines + 1} is longer than {Words.Bytes(LongestLine)}.");
            Array.Resize(ref buffer, filled * 2);
        }

        // The last line may lack its end because the rest is yet to come.
        if (filled > 0 && !mayGrow)
            Take(buffer.AsMemory(0, filled), isWhole: false);
    }

    private void Take(ReadOnlyMemory<byte> line, bool isWhole)
    {
        var length = line.Length;
        line = line.Span.StartsWith("\uFEFF"u8) ? line[3..] : line;

        // A bad byte in a name becomes U+FFFD, and does not cost the event.
        if (!Utf8.IsValid(line.Span))
            line = Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(line.Span));
        try
        {
            if (IsWanted(line.Span) && _parser.Parse(line) is { } happened)
                deliver(happened);
        }
        catch (InvalidDataException) when (_lines == 0)
        {
            throw NoLog();
        }
        catch (InvalidDataException error)
        {
            if (!isWhole)
                return;
            if (_badLines++ == 0)
                _firstBadLine = $"The first is line {Words.Count(_lines + 1)}: {error.Message}";
        }

        _offset += length;
        _lines++;
    }

    /// <summary>A list of applications needs no stages or tasks, which are nearly all of a log.</summary>
    private bool IsWanted(ReadOnlySpan<byte> line)
    {
        var head = line[..Math.Min(line.Length, 48)];
        return !line.Trim(" \r\n"u8).IsEmpty && (!onlyApplication || _lines == 0
            || (head.IndexOf("ListenerTask"u8) < 0 && head.IndexOf("ListenerStage"u8) < 0
                && head.IndexOf("ListenerJobStart"u8) < 0 && head.IndexOf("ListenerBlock"u8) < 0));
    }
}
