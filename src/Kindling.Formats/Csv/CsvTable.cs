using System.Text.RegularExpressions;

namespace Kindling.Formats;

/// <summary>
/// What is known of one CSV file: its separator, its columns, where its rows start and how it escapes.
/// </summary>
internal sealed partial class CsvTable(TextSource source, CsvOptions options, CsvLayout layout, bool? usesBackslash)
{
    private enum Outcome
    {
        Faulty,
        OtherWidth,
        BeyondLimits,
        Sound,
    }

    public CsvLayout Layout => layout;

    /// <summary>Null until a cell needed to know.</summary>
    public bool? UsesBackslash { get; private set; } = options.Escape is { } escape
        ? escape == CsvEscape.Backslash
        : usesBackslash;

    /// <summary>Whether its name says that Spark or Kindling wrote it.</summary>
    public static bool IsPart(string path) => PartName().IsMatch(path);

    /// <summary>A scanner for text that starts at a record.</summary>
    public CsvScanner Scan(CsvText text) =>
        new(text.Bytes, layout.Separator, options, () => UsesBackslash ??= TryBothEscapes());

    /// <summary>The line of the text at an offset from the file's start, for a message.</summary>
    public long LineAt(long offset)
    {
        using var text = new CsvText(source);
        using var lines = Scan(text);
        var line = 1L;
        while (text.FileOffset + lines.Offset < offset && lines.SkipLine())
            line++;
        return line;
    }

    [GeneratedRegex(@"[/\\]part-(r-)?[0-9]{5}[^/\\]*$")]
    private static partial Regex PartName();

    // The first record that one way reads better decides. Where there is none, the file's name does.
    private bool TryBothEscapes()
    {
        using CsvText first = new(source), second = new(source);
        using CsvScanner spark = new(first.Bytes, layout.Separator, options, () => true),
            standard = new(second.Bytes, layout.Separator, options, () => false);
        layout.SkipTitle(spark);
        layout.SkipTitle(standard);
        var looksLikeSpark = IsPart(source.Path);
        while ((Try(spark), Try(standard)) is ({ } asSpark, { } asStandard))
        {
            if (asSpark != asStandard)
                return asSpark > asStandard;
            if (asSpark == Outcome.BeyondLimits)
                break;
            looksLikeSpark &= !spark.IsUnlikeSpark;
        }

        return looksLikeSpark;
    }

    private Outcome? Try(CsvScanner scanner)
    {
        try
        {
            return !scanner.TryRead() ? null
                : scanner.Fault is not null ? Outcome.Faulty
                : scanner.Count == layout.Names.Length ? Outcome.Sound : Outcome.OtherWidth;
        }
        catch (MismatchException)
        {
            return Outcome.BeyondLimits;
        }
    }
}
