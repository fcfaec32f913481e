using System.Buffers;
using System.Text;

namespace Kindling.Formats;

/// <summary>
/// Cuts UTF-8 into records and cells. CSV libraries either lack Spark's backslash or hide whether a cell was quoted,
/// which is what tells null from empty text.
/// </summary>
/// <param name="bytes">The text, from the start of a record on.</param>
/// <param name="separator">What stands between cells.</param>
/// <param name="options">For quotes and the limit.</param>
/// <param name="usesBackslash">Is asked only once a quoted cell would differ between the two ways of escaping.</param>
internal sealed class CsvScanner(Stream bytes, byte separator, CsvOptions options, Func<bool> usesBackslash)
    : IDisposable
{
    private const byte Quote = (byte)'"', Backslash = (byte)'\\', Cr = (byte)'\r', Lf = (byte)'\n';
    private const int MaxCells = 100_000;
    private const int NeedsMore = -1;

    private readonly List<Cell> _cells = [];
    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(64 << 10);
    private bool? _usesBackslash;
    private long _bufferOffset;
    private int _recordStart;
    private int _start;
    private int _end;
    private bool _ended;
    private long _rescanned;

    public int Count => _cells.Count;

    /// <summary>Where the next record starts.</summary>
    public long Offset => _bufferOffset + _start;

    /// <summary>Where the current record starts.</summary>
    public long RecordOffset => _bufferOffset + _recordStart;

    /// <summary>The bytes of the current record, with its line end.</summary>
    public ReadOnlySpan<byte> Record => _buffer.AsSpan(_recordStart.._start);

    /// <summary>
    /// What is wrong with the quotes of the last cell, or null. A record with such a fault is one line.
    /// </summary>
    public string? Fault { get; private set; }

    /// <summary>Whether a quoted cell has a doubled quote or a lone backslash, which Spark never writes.</summary>
    public bool IsUnlikeSpark { get; private set; }

    /// <summary>The text of a cell, without its quotes and escapes.</summary>
    public ReadOnlySpan<byte> this[int index] => _cells[index] is { IsEscaped: true } cell
        ? Unescape(_buffer.AsSpan(cell.Start, cell.Length))
        : _buffer.AsSpan(_cells[index].Start, _cells[index].Length);

    public bool IsQuoted(int index) => _cells[index].IsQuoted;

    public bool IsBlank(int index) => Utf8Text.Trim(this[index]).IsEmpty;

    /// <exception cref="MismatchException">A limit is passed, or the encoding is wrong.</exception>
    public bool TryRead()
    {
        while (true)
        {
            _recordStart = _start;
            if (_start == _end && _ended)
                return false;
            var next = Scan(_buffer.AsSpan(0, _end));
            if ((next == NeedsMore ? _end : next) - _start > options.MaxRecordBytes)
                throw TooLong();
            if (next != NeedsMore)
            {
                _start = next;
                return true;
            }

            Fill();
        }
    }

    /// <summary>Passes a line, whatever quotes it has.</summary>
    public bool SkipLine()
    {
        while (AfterLineEnd(_buffer.AsSpan(0, _end), _start) == NeedsMore)
        {
            if (_end - _start > options.MaxRecordBytes)
                throw TooLong();
            Fill();
        }

        (_recordStart, _start) = (_start, AfterLineEnd(_buffer.AsSpan(0, _end), _start));
        return _start > _recordStart;
    }

    /// <summary>Moves to the first record from an offset on; false if the text ends or has a fault before.</summary>
    public bool SkipTo(long offset)
    {
        while (Offset < offset)
        {
            // Up to the next quote, every line is a record.
            var ahead = _buffer.AsSpan(_start, (int)Math.Min(_end - _start, offset - Offset - 1));
            _start += ahead[..(ahead.IndexOf(Quote) is >= 0 and var quote ? quote : ahead.Length)].LastIndexOf(Lf) + 1;
            if (!TryRead() || Fault is not null)
                return false;
        }

        return true;
    }

    public void Dispose()
    {
        ArrayPool<byte>.Shared.Return(_buffer);
        _buffer = [];
    }

    private MismatchException TooLong() => new(
        $"a record is longer than the limit of {options.MaxRecordBytes} bytes. " +
        "Look for a quote that is never closed, or raise the option MaxRecordBytes");

    // Returns where the next record starts.
    private int Scan(ReadOnlySpan<byte> text)
    {
        _cells.Clear();
        (Fault, IsUnlikeSpark) = (null, false);
        for (var at = _start; _cells.Count < MaxCells; at++)
        {
            var first = at;
            while (first < text.Length && text[first] == ' ' && separator != ' ')
                first++;
            if (first < text.Length && text[first] == Quote && options.Quotes)
            {
                at = ScanQuoted(text, first + 1);
                if (at == NeedsMore || Fault is not null)
                    return at == NeedsMore ? NeedsMore : Recover(text, at);
            }
            else
            {
                var length = text[at..].IndexOfAny(separator, Cr, Lf) is >= 0 and var found ? found : text.Length - at;
                _cells.Add(new(at, length, false, false));
                at += length;
            }

            if (at == text.Length || text[at] != separator)
                return AfterLineEnd(text, at);
        }

        throw new MismatchException($"a record has more cells than the limit of {MaxCells}");
    }

    // Returns where the cell ends, after its closing quote and any spaces.
    private int ScanQuoted(ReadOnlySpan<byte> text, int start)
    {
        var isEscaped = false;
        for (var at = start; ; at++)
        {
            var step = at < text.Length ? text[at..].IndexOfAny(Quote, Backslash) : -1;
            at += step;
            if ((step < 0 || at + 1 == text.Length) && !_ended)
                return NeedsMore;
            if (step < 0)
            {
                _cells.Add(new(start, 0, true, false));
                Fault = "a quote is opened and never closed";
                return text.Length;
            }

            var next = at + 1 < text.Length ? text[at + 1] : 0;
            var isPair = text[at] == Quote
                ? next == Quote
                : next is Quote or Backslash && (_usesBackslash ??= usesBackslash());
            IsUnlikeSpark |= isPair == (text[at] == Quote);
            if (isPair)
                (at, isEscaped) = (at + 1, true);
            else if (text[at] == Quote)
                return Close(text, new(start, at - start, true, isEscaped));
        }
    }

    private int Close(ReadOnlySpan<byte> text, Cell cell)
    {
        _cells.Add(cell);
        var at = cell.Start + cell.Length + 1;
        while (at < text.Length && text[at] == ' ' && separator != ' ')
            at++;
        if (at < text.Length && text[at] != separator && text[at] is not (Cr or Lf))
            Fault = "text follows the quote that closes the cell";
        return at;
    }

    // A stray quote must not take the good lines after it along.
    private int Recover(ReadOnlySpan<byte> text, int reached)
    {
        var next = AfterLineEnd(text, _start);
        _rescanned += next == NeedsMore ? 0 : Math.Max(0, reached - next);
        return _rescanned <= options.MaxRecordBytes + 4 * Offset
            ? next
            : throw new MismatchException($"{Fault}, in too many rows to skip");
    }

    private int AfterLineEnd(ReadOnlySpan<byte> text, int from)
    {
        var at = from + text[from..].IndexOfAny(Cr, Lf);
        if (at < from || (text[at] == Cr && at + 1 == text.Length))
            return _ended ? text.Length : NeedsMore;
        return at + (text[at] == Cr && text[at + 1] == Lf ? 2 : 1);
    }

    private ReadOnlySpan<byte> Unescape(ReadOnlySpan<byte> raw)
    {
        var (text, length) = (new byte[raw.Length], 0);
        for (var i = 0; i < raw.Length; i++)
        {
            if (i + 1 < raw.Length && (raw[i] == Quote
                || (raw[i] == Backslash && _usesBackslash == true && raw[i + 1] is Quote or Backslash)))
                i++;
            text[length++] = raw[i];
        }

        return text.AsSpan(0, length);
    }

    private void Fill()
    {
        var kept = _buffer.AsSpan(_start.._end);
        var target = kept.Length > _buffer.Length / 2
            ? ArrayPool<byte>.Shared.Rent(
                (int)Math.Min(2L * _buffer.Length, options.MaxRecordBytes + 2L + _buffer.Length / 1024))
            : _buffer;
        kept.CopyTo(target);
        if (target != _buffer)
            ArrayPool<byte>.Shared.Return(_buffer);
        (_buffer, _bufferOffset, _recordStart, _start, _end) = (target, Offset, 0, 0, kept.Length);
        try
        {
            _end += bytes.ReadAtLeast(_buffer.AsSpan(_end), _buffer.Length - _end, throwOnEndOfStream: false);
            _ended = _end < _buffer.Length;
        }
        catch (DecoderFallbackException e)
        {
            throw new MismatchException(
                "here or further on, " +
                $"the encoding does not allow the bytes {Convert.ToHexString(e.BytesUnknown ?? [])}");
        }
    }

    private readonly record struct Cell(int Start, int Length, bool IsQuoted, bool IsEscaped);
}
