using System.Text;
using System.Text.Json;

namespace Kindling.Formats;

/// <summary>Turns a line into its record. As in Spark, a line that is an array of objects holds several.</summary>
internal sealed class JsonLineParser<T>(JsonOptions options, FolderColumn[] folders)
{
    private readonly Mapper<T> _mapper = Mapper.Of<T>();
    private readonly JsonValues _values = new(options);
    private readonly bool _wantsObjects = typeof(T) == typeof(Row)
        || (Mapper.Of<T>() is IRecordMapper { IsTuple: false } && !MapperChoice.HasOwnJson(typeof(T)));

    /// <summary>Where in its line the last fault was, in characters from 1.</summary>
    public int Column { get; private set; } = 1;

    public void Parse(ReadOnlySpan<byte> line, List<T> records)
    {
        // Files that were joined end to end have their byte-order marks in the middle.
        line = line.StartsWith("\uFEFF"u8) ? line[3..] : line;
        if (Utf8Text.Trim(line).IsEmpty)
            return;
        var masked = options.Serializer is null ? MaskNonNumbers(line) : null;
        _values.Unmasked = masked is null ? null : line.ToArray();
        var reader = new Utf8JsonReader(masked ?? line, new() { MaxDepth = DataType.MaxDepth });
        try
        {
            Utf8Text.CheckLine(line);
            if (options.Serializer is { } serializer)
                records.Add(JsonSerializer.Deserialize<T>(line, serializer)!);
            else
                ReadLine(ref reader, records);
        }
        catch (Exception e) when (e is JsonException or MismatchException && IsPieceOfDocument(line))
        {
            Column = 1;
            throw new MismatchException(
                "expected a whole JSON value on each line, and found a piece of an indented document. " +
                "`jq -c` turns one into lines");
        }
        catch (JsonException e)
        {
            Locate(line, e.BytePositionInLine ?? 0);
            var problem = e.Message.Split([" Change the reader options", " LineNumber:"], 2, default)[0]
                .TrimEnd('.', '|', ' ');
            throw new MismatchException(
                $"expected a whole JSON value on each line. {problem[..Math.Min(problem.Length, 300)]}");
        }
        catch (MismatchException)
        {
            Locate(line, reader.TokenStartIndex);
            throw;
        }
    }

    // Any of a file's splits may fail first, so every line of such a document should be known.
    private static bool IsPieceOfDocument(ReadOnlySpan<byte> line) =>
        Utf8Text.Trim(line) is [(byte)'[' or (byte)'{'] or [(byte)']' or (byte)'}', ..]
        || (line is [(byte)' ' or (byte)'\t', ..] && Utf8Text.Trim(line) is [(byte)'"', ..] or [.., (byte)',']);

    // Python writes a bare NaN or Infinity, and Spark reads them. Digits of the same length get them past the reader.
    private static byte[]? MaskNonNumbers(ReadOnlySpan<byte> line)
    {
        if (line.IndexOf("NaN"u8) < 0 && line.IndexOf("Infinity"u8) < 0)
            return null;
        byte[]? masked = null;
        var inString = false;
        for (var i = 0; i < line.Length; i += inString && line[i] == '\\' ? 2 : 1)
        {
            inString ^= line[i] == '"';
            var length = inString ? 0 : line[i..].StartsWith("NaN"u8) ? 3 : line[i..].StartsWith("Infinity"u8) ? 8 : 0;
            if (length > 0)
                (masked ??= line.ToArray()).AsSpan(i, length).Fill((byte)'1');
        }

        return masked;
    }

    private void Locate(ReadOnlySpan<byte> line, long offset) =>
        Column = 1 + Encoding.UTF8.GetCharCount(line[..(int)Math.Min(offset, line.Length)]);

    private void ReadLine(ref Utf8JsonReader reader, List<T> records)
    {
        reader.Read();
        if (_wantsObjects && reader.TokenType == JsonTokenType.StartArray)
        {
            while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                records.Add(ReadRecord(ref reader));
        }
        else
        {
            records.Add(ReadRecord(ref reader));
        }

        // This throws if more than white space follows.
        reader.Read();
    }

    private T ReadRecord(ref Utf8JsonReader reader)
    {
        if (!_wantsObjects)
            return _mapper.From(_values.Read(ref reader, _mapper));
        if (reader.TokenType != JsonTokenType.StartObject)
            throw MismatchException.Expected("an object", _values.Read(ref reader, Mapper.Any));
        if (_mapper is RecordMapper<T> record)
            return record.Build(_values.ReadMembers(ref reader, record, folders));

        var row = (Row)_values.Read(ref reader, Mapper.Any)!;
        if (folders.Length == 0)
            return _mapper.From(row);
        var added = folders.Where(folder => folder.IsBelowInput && !row.Names.Contains(folder.Name)).ToArray();
        return _mapper.From(new Row(
            [.. row.Names, .. added.Select(folder => folder.Name)],
            [.. row.Values, .. added.Select(folder => folder.Value)], omitsNulls: true));
    }
}
