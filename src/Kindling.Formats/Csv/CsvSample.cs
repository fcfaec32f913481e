using System.Text;

namespace Kindling.Formats;

internal sealed record CsvLine(long Offset, string[] Cells, bool IsSound)
{
    public int Filled { get; } = Cells.Count(cell => !string.IsNullOrWhiteSpace(cell));

    public bool PrecedesBlank { get; set; }
}

/// <summary>The first lines that are not blank, as one separator cuts them.</summary>
internal sealed record CsvSample(byte Separator, List<CsvLine> Lines)
{
    private const int HeadBytes = 1 << 20;
    private const int MaxSampled = 50;

    public static CsvSample Take(TextSource source, CsvOptions options, byte separator, long start, bool isPart)
    {
        var sample = new CsvSample(separator, []);
        using var text = new CsvText(source);
        var usesBackslash = options.Escape is { } escape ? escape == CsvEscape.Backslash : isPart;
        using var scanner = new CsvScanner(text.Bytes, separator, options, () => usesBackslash);
        new CsvLayout(separator, start, [], false).SkipTitle(scanner);
        try
        {
            while (sample.Lines.Count < MaxSampled && (sample.Lines.Count == 0 || scanner.Offset < start + HeadBytes)
                && scanner.TryRead())
                sample.Add(scanner, keepsSeparators: !options.Header);
        }
        catch (MismatchException) when (sample.Lines.Count > 0)
        {
            // The task that reads that record reports it.
        }

        return sample;
    }

    public CsvLayout LayoutAt(int index) => new(
        Separator,
        Lines[index].Offset,
        [.. Lines[index].Cells.Select(cell => cell.Trim())],
        Lines[index].Cells.Any(cell => cell.Trim() != cell));

    /// <summary>A title is one cell of text, and is set apart by empty cells or a blank line.</summary>
    public int AfterTitle()
    {
        var first = Lines.FindIndex(line => line.Filled != 1 || string.IsNullOrWhiteSpace(line.Cells[0]));
        return first > 0 && (Lines[first - 1].PrecedesBlank || Lines[first - 1].Cells.Length > 2) ? first : 0;
    }

    public bool IsEvenFrom(int first) =>
        Lines.Count > first && Lines[first].IsSound
            && Lines.Skip(first).All(line => !line.IsSound || line.Cells.Length == Lines[first].Cells.Length);

    private void Add(CsvScanner scanner, bool keepsSeparators)
    {
        var cells = new string[scanner.Count];
        for (var i = 0; i < cells.Length; i++)
            cells[i] = Encoding.UTF8.GetString(scanner[i]);
        var line = new CsvLine(scanner.RecordOffset, cells, scanner.Fault is null);
        if (line.Filled > 0 || !line.IsSound || (keepsSeparators && (cells.Length > 1 || scanner.IsQuoted(0))))
            Lines.Add(line);
        else if (Lines.Count > 0)
            Lines[^1].PrecedesBlank = true;
    }
}
