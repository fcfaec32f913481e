using System.Collections.Immutable;
using System.Text;

namespace Kindling.Formats;

/// <summary>How a CSV file is arranged.</summary>
/// <param name="Separator">What stands between cells.</param>
/// <param name="TableOffset">Where in the text the header starts, or else the first row.</param>
/// <param name="Names">The columns; a name is empty where the header has none.</param>
/// <param name="IsPadded">Whether the header has spaces around its names.</param>
internal sealed record CsvLayout(byte Separator, long TableOffset, ImmutableArray<string> Names, bool IsPadded)
{
    /// <summary>Whether lines above the header are passed over for their shape alone.</summary>
    public bool GuessesTitle { get; private init; }

    /// <summary>Works it out from the first records; null if there are none.</summary>
    /// <param name="source">The file.</param>
    /// <param name="options">What the user has said.</param>
    /// <param name="wanted">The type that is read.</param>
    public static CsvLayout? Detect(TextSource source, CsvOptions options, Mapper wanted)
    {
        var isPart = CsvTable.IsPart(source.Path);
        var (start, declared) = Preamble(source, options);
        var separators = (options.Separator ?? declared) is { } only
            ? $"{only}"
            : options.DecimalSeparator == ',' ? ";\t|," : ",;\t|";
        var samples =
            separators.Select(separator => CsvSample.Take(source, options, (byte)separator, start, isPart)).ToArray();
        if (samples.Any(sample => sample.Lines.Count == 0))
            return null;
        if (options.Header && wanted is IRecordMapper { IsTuple: false } record
            && ByNames(samples, record) is { } named)
            return named;

        var width = wanted is IRecordMapper { Fields: var fields }
            ? fields.Length
            : wanted.Kind is TypeKind.Unknown or TypeKind.Map ? 0 : 1;
        var (sample, first) = ByShape(samples, width, options.Header && !isPart, isPart);
        if (first > 0 && first == sample.Lines.Count - 1 && sample.Lines[first - 1].Cells.Length == 1)
        {
            throw new MismatchException(
                "only the last line has several cells. If it is a header below a title, set the option SkipLines; " +
                "if the file has one column, set the option Separator to a character that it lacks");
        }

        var layout = sample.LayoutAt(first) with { GuessesTitle = first > 0 };
        return options.Header ? layout : layout with
        {
            IsPadded = false,
            Names = wanted is IRecordMapper positional
                ? [.. positional.Fields.Select(field => field.Name)]
                : [.. layout.Names.Select(_ => "")],
        };
    }

    /// <summary>Moves a scanner from the start of the text to the table.</summary>
    public void SkipTitle(CsvScanner scanner)
    {
        while (scanner.Offset < TableOffset && scanner.SkipLine())
        {
        }
    }

    // Spreadsheets put a line such as "sep=;" first. In a saved part it is data.
    private static (long Start, char? Separator) Preamble(TextSource source, CsvOptions options)
    {
        using var text = new CsvText(source);
        using var lines = new CsvScanner(text.Bytes, (byte)',', options, () => false);
        for (var i = 0; i < options.SkipLines && lines.SkipLine(); i++)
        {
        }

        var start = lines.Offset;
        return !CsvTable.IsPart(source.Path) && lines.SkipLine()
            && lines.Record.TrimEnd("\r\n"u8) is { Length: 5 } line && Ascii.EqualsIgnoreCase(line[..4], "sep="u8)
            ? (lines.Offset, (char)line[4])
            : (start, null);
    }

    // The header is the line with the most names of members. Only narrower lines may stand above it.
    private static CsvLayout? ByNames(CsvSample[] samples, IRecordMapper record)
    {
        var (best, most) = (default(CsvLayout), 0);
        foreach (var sample in samples)
        {
            var widest = 0;
            foreach (var (index, line) in sample.Lines.Index())
            {
                var count = widest < Math.Max(2, line.Filled)
                    ? record.Fields.Count(field => line.Cells.Any(cell => FieldMatch.Rank(field, cell.Trim()) > 0))
                    : 0;
                if (count > most)
                    (best, most) = (sample.LayoutAt(index), count);
                widest = Math.Max(widest, line.Filled);
            }
        }

        return best;
    }

    // Without names to go by, the separator is the one that gives every line as many cells.
    private static (CsvSample Sample, int First) ByShape(CsvSample[] samples, int width, bool mayHaveTitle, bool isPart)
    {
        var tables = Array.ConvertAll(
            samples, sample => (Sample: sample, First: mayHaveTitle ? sample.AfterTitle() : 0));
        var even = Array.FindAll(tables, table => table.Sample.IsEvenFrom(table.First));
        if (Array.FindAll(even, table => table.Sample.Lines[table.First].Cells.Length == width) is [var fitting, ..] fit
            && (fit.Length == 1 || width == 1 || isPart))
        {
            return fitting;
        }

        var divided = Array.FindAll(even, table => table.Sample.Lines[table.First].Cells.Length > 1);
        if (divided.Length > 1 && !isPart)
        {
            throw new MismatchException(
                $"both '{(char)divided[0].Sample.Separator}' and '{(char)divided[1].Sample.Separator}' could " +
                "separate the cells. Choose with the option Separator");
        }

        if (divided.Length > 0)
            return divided[0];
        var widest = tables.MaxBy(table => table.Sample.Lines[table.First].Cells.Length);
        if (mayHaveTitle && samples.Length > 1 && widest.Sample.Lines[widest.First].Cells.Length == 1
            && samples.Any(sample => sample.Lines is [_, { Cells.Length: > 1 }, _, ..] && sample.IsEvenFrom(1)))
        {
            throw new MismatchException(
                "the first line has one cell and the next have more. If it is a title, set the option SkipLines; " +
                "if the file has one column, set the option Separator");
        }

        return widest;
    }
}
