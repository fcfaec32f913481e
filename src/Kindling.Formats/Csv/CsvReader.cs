using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;
using System.Text;

namespace Kindling.Formats;

/// <summary>Turns the rows of one split into records.</summary>
internal sealed class CsvReader<T>(CsvTable table, CsvText text, CsvOptions options, FileSplit split, TaskContext task)
    : IDisposable
{
    private readonly CsvScanner _scanner = table.Scan(text);
    private readonly ImmutableArray<string> _names = table.Layout.Names;
    private readonly byte[] _null = Encoding.UTF8.GetBytes(options.NullValue);
    private readonly bool _trims = options.Trim ?? table.Layout.IsPadded;
    private RecordBuilder<T> _builder = null!;
    private bool[] _isText = [];
    private int _minCells;
    private bool _allowsEmptyRows;
    private bool _warned;
    private int _column;

    private string Place => $"Line {table.LineAt(text.FileOffset + _scanner.RecordOffset)}";

    public void Open(FolderColumn[] folders)
    {
        try
        {
            var hasHeader = split.Start == 0 && options.Header;
            if (split.Start == 0)
                table.Layout.SkipTitle(_scanner);
            if (hasHeader && _scanner.TryRead())
                CheckRecord();
            _builder = NewBuilder(folders);
            _builder.Declare(() => _names.Select(_ => new DataType(TypeKind.String)));
            _isText = [.. _builder.Columns.Select(
                slot => slot?.Mapper.Underlying is AnyMapper or Mapper<string> or Mapper<char> or Mapper<byte[]>)];
            _minCells =
                1 + _names.Select((name, i) => name.Length > 0 || _builder.Columns[i] is not null ? i : 0).Max();
            _allowsEmptyRows = _builder.Columns.All(
                slot => slot is null or { Mapper.AcceptsNull: true, WantsEmptyText: false });
            if (hasHeader)
                CheckHeader();
        }
        catch (MismatchException e)
        {
            throw e.Reading(split.Start == 0 ? Place : "Its header");
        }
    }

    public bool TryRead([MaybeNullWhen(false)] out T record)
    {
        while (NextRow())
        {
            try
            {
                record = Convert();
                return true;
            }
            catch (MismatchException e)
            {
                // Files that were joined end to end repeat their header.
                var column = _column;
                if (!IsHeader())
                    options.Reject(
                        () => Named(e, column).At($"{Place}, column {column + 1}"), split, task, ref _warned);
            }
        }

        record = default;
        return false;
    }

    public void Dispose() => _scanner.Dispose();

    private RecordBuilder<T> NewBuilder(FolderColumn[] folders)
    {
        try
        {
            return new(ColumnNames(), folders);
        }
        catch (MismatchException e) when (options.Header && Mapper.Of<T>() is IRecordMapper { IsTuple: false } record
            && !record.Fields.Any(field => _names.Any(name => FieldMatch.Rank(field, name) > 0)))
        {
            throw new MismatchException(
                $"{e.Message}. If that line is not the header, set the option SkipLines, or Header to false");
        }
    }

    // As in Spark, a column without a name is _c and its position, and one whose name repeats gets its position added.
    private ImmutableArray<string> ColumnNames()
    {
        var repeated = Mapper.Of<T>() is IRecordMapper
            ? []
            : _names.CountBy(name => name).Where(name => name.Value > 1).ToDictionary();
        return [.. _names.Select(
            (name, i) => name.Length == 0 ? $"_c{i}" : repeated.ContainsKey(name) ? $"{name}{i}" : name)];
    }

    private MismatchException Named(MismatchException e, int column) =>
        column < _names.Length && _names[column].Length > 0 ? e.Within(_names[column]) : e;

    private void CheckHeader()
    {
        if (_builder.Unmatched.Length > 0)
        {
            var unmatched = FieldMatch.List(_builder.Unmatched);
            split.Warn(task, "columns", $"has no column for {unmatched}. It has {FieldMatch.List(_names)}.");
        }

        if (table.Layout.GuessesTitle)
        {
            split.Warn(
                task, "title", $"is read from the header {FieldMatch.List(_names)} on; the lines above it are taken " +
                "as a title. Confirm that with the option SkipLines, or set Separator if the file has one column.");
        }

        // A type that takes cells by position would drop a first row of data without a sign.
        if (Mapper.Of<T>() is IRecordMapper { IsTuple: false }
            || !_builder.Columns.Any(
                slot => slot?.Mapper.Kind is not (null or TypeKind.String or TypeKind.Unknown or TypeKind.Binary)))
        {
            return;
        }

        try
        {
            Convert();
        }
        catch (MismatchException)
        {
            return;
        }

        throw new MismatchException(
            "expected a header, and found a row of data. If the file has no header, set the option Header to false");
    }

    private bool NextRow()
    {
        try
        {
            while (_scanner.Offset < text.Length && _scanner.TryRead())
            {
                if (!IsBlank())
                    return true;
            }

            return false;
        }
        catch (MismatchException e)
        {
            throw e.Reading(Place);
        }
    }

    // A row of nothing but separators is how a record of nulls is written, if the type can be that.
    private bool IsBlank()
    {
        if (_scanner.Record is [0x1A])
            return true;
        for (var i = 0; i < _scanner.Count; i++)
        {
            if (_scanner.IsQuoted(i) || !_scanner.IsBlank(i))
                return false;
        }

        return _scanner.Count == 1 || _scanner.Count != _names.Length || !_allowsEmptyRows;
    }

    private bool IsHeader() => options.Header && _scanner.Count == _names.Length
        && _names.Select((name, i) => Encoding.UTF8.GetString(_scanner[i]).Trim().TrimStart('\uFEFF') == name)
            .All(same => same);

    private void CheckRecord()
    {
        _column = _scanner.Count - 1;
        if (_scanner.Fault is { } fault)
            throw new MismatchException($"{fault}. The options Escape and Quotes say how quotes are used");
        if (System.Text.Unicode.Utf8.IsValid(_scanner.Record))
            return;
        for (_column = 0; _column < _scanner.Count; _column++)
            Utf8Text.CheckLine(_scanner[_column]);
    }

    private T Convert()
    {
        CheckRecord();
        var count = _scanner.Count;
        while (count > _names.Length && _scanner.IsBlank(count - 1))
            count--;
        if (count < _minCells || count > _names.Length)
        {
            _column = Math.Min(count, _names.Length);
            throw new MismatchException(
                $"expected {_names.Length} cells, and found {count}. The options Separator, " +
                "DecimalSeparator and SkipLines describe other forms of CSV");
        }

        for (_column = 0; _column < count; _column++)
        {
            if (_builder.Columns[_column] is { } slot)
                Fill(slot, _scanner[_column], _scanner.IsQuoted(_column), _isText[_column]);
        }

        return _builder.Build();
    }

    private void Fill(Slot slot, ReadOnlySpan<byte> cell, bool isQuoted, bool isText)
    {
        if (!isText || (_trims && !isQuoted))
            cell = Utf8Text.Trim(cell);
        if (cell.IsEmpty && slot.WantsEmptyText)
            slot.Set("");
        else if (isQuoted ? cell.IsEmpty && !isText : cell.IsEmpty || cell.SequenceEqual(_null))
            slot.Set(null);
        else
            Parse(slot, cell);
    }

    private void Parse(Slot slot, ReadOnlySpan<byte> cell)
    {
        try
        {
            slot.Parse(cell, options);
        }
        catch (MismatchException e)
            when (Utf8Text.Show(cell).ToUpperInvariant() is "NA" or "N/A" or "#N/A" or "NULL" or @"\N" or "-")
        {
            throw new MismatchException($"{e.Message}. If that means null, say so with the option NullValue");
        }
    }
}
