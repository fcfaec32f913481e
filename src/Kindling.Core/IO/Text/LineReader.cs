using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Kindling.IO;

/// <summary>Reads the lines of a split as strings, a batch at a time.</summary>
internal sealed class LineReader : IDisposable
{
    // A few hundred ordinary lines: their bytes, characters and strings all stay in the processor's cache.
    private const int BatchBytes = 8 << 10;
    private const int CharsPerStep = 32;

    private readonly LineScanner _scanner;
    private readonly TextDecoder _decoder;
    private char[]? _chars;
    private string[] _lines = new string[CharsPerStep];

    public LineReader(SplitText text, TextOptions options, Action<string> warn)
    {
        _decoder = new TextDecoder(text, warn);
        _scanner = new LineScanner(text, new LineEnds(text.Encoding, options.Delimiter), options.MaxLineBytes);
        if (options.Delimiter is null && TextEncodings.IsUtf8(text.Encoding))
            _chars = ArrayPool<char>.Shared.Rent(BatchBytes + CharsPerStep);
    }

    /// <summary>
    /// The next lines, in a buffer that is reused; none at the end. A fault never costs earlier lines.
    /// </summary>
    public ArraySegment<string> ReadBatch()
    {
        if (_chars is not null && _scanner.TakeBufferedLines(BatchBytes) is { IsEmpty: false } bytes)
        {
            var count = CutLines(_chars, _decoder.GetChars(bytes, _chars, _scanner.Offset));
            return new ArraySegment<string>(_lines, 0, count);
        }

        if (!_scanner.TryRead(out var line))
            return ArraySegment<string>.Empty;
        _lines[0] = _decoder.GetString(line, _scanner.Offset);
        return new ArraySegment<string>(_lines, 0, 1);
    }

    public void Dispose()
    {
        _scanner.Dispose();
        if (_chars is not null)
            ArrayPool<char>.Shared.Return(_chars);
        _chars = null;
    }

    // One pass marks the newlines of many lines, where a search for each would start over every few characters.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CutLines(char[] chars, int length)
    {
        chars.AsSpan(length, CharsPerStep).Clear();
        var units = MemoryMarshal.Cast<char, ushort>(chars.AsSpan());
        var lines = _lines;
        int count = 0, start = 0;
        for (var step = 0; step < length; step += CharsPerStep)
        {
            if (count + CharsPerStep > lines.Length)
            {
                Array.Resize(ref _lines, 2 * lines.Length);
                lines = _lines;
            }

            var next = units.Slice(step, CharsPerStep);
            for (var marks = Newlines(next) | Newlines(next[16..]) << 16; marks != 0; marks &= marks - 1)
            {
                var end = step + BitOperations.TrailingZeroCount(marks);
                if (end < start)
                    continue;
                lines[count++] = new string(chars.AsSpan(start, end - start));
                start = end + (chars[end] == '\r' && chars[end + 1] == '\n' ? 2 : 1);
            }
        }

        return count;
    }

    // A bit for each CR and LF among 16 characters.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Newlines(ReadOnlySpan<ushort> units)
    {
        var bytes = Vector128.NarrowWithSaturation(Vector128.Create(units), Vector128.Create(units[8..]));
        var found = Vector128.Equals(bytes, Vector128.Create((byte)'\n'))
            | Vector128.Equals(bytes, Vector128.Create((byte)'\r'));
        return found.ExtractMostSignificantBits();
    }
}
