using System.Text;
using Kindling.IO;

namespace Kindling.Formats;

internal sealed class JsonInputFormat<T>(string path, JsonOptions options) : RecordInputFormat<T>(path, options)
{
    protected override bool IsSplittable(string path) => SplitText.IsSplittable(path);

    protected override IEnumerable<T> ReadFile(Stream file, FileSplit split, TaskContext task)
    {
        var source = new TextSource(file, split.Path, options);
        using var text = source.Open(split.Start, split.End);
        using var lines = Scan(text);
        var foreign = TextEncodings.IsUtf8(text.Encoding) ? null : Utf8Text.StrictCopy(text.Encoding);
        var parser = new JsonLineParser<T>(options, FoldersOf(split));
        var records = new List<T>();
        var warned = false;
        for (var number = 1L; Next(lines, out var line); number++)
        {
            try
            {
                parser.Parse(foreign is null ? line : Transcode(line, foreign), records);
            }
            catch (MismatchException e)
            {
                records.Clear();
                var (own, column) = (number, parser.Column);
                options.Reject(
                    () => e.At($"Line {LinesBefore(source, split) + own}, column {column}"), split, task, ref warned);
            }

            foreach (var record in records)
                yield return record;
            records.Clear();
        }
    }

    private static byte[] Transcode(ReadOnlySpan<byte> line, Encoding encoding)
    {
        try
        {
            return Utf8Text.Encode(encoding.GetString(line));
        }
        catch (DecoderFallbackException e)
        {
            throw Utf8Text.NotIn(encoding, e);
        }
    }

    private static bool Next(LineScanner lines, out ReadOnlySpan<byte> line)
    {
        try
        {
            return lines.TryRead(out line);
        }
        catch (InvalidDataException e) when (e.Message.Contains("TextOptions.MaxLineBytes", StringComparison.Ordinal))
        {
            throw new InvalidDataException(
                e.Message.Replace("TextOptions.MaxLineBytes", "the option MaxRecordBytes", StringComparison.Ordinal),
                e);
        }
    }

    private LineScanner Scan(SplitText text) => new(text, new LineEnds(text.Encoding, null), options.MaxRecordBytes);

    // Only an error pays for knowing its line.
    private long LinesBefore(TextSource source, FileSplit split)
    {
        if (split.Start == 0)
            return 0;
        using var text = source.Open(0, split.Start);
        using var lines = Scan(text);
        var count = 0L;
        while (Next(lines, out _))
            count++;
        return count;
    }
}
