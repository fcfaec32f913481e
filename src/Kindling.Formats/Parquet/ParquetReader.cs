using System.Diagnostics.CodeAnalysis;
using Kindling.IO;
using ParquetSharp;
using ParquetSharp.IO;

namespace Kindling.Formats;

/// <summary>Reads the row groups whose middle lies in a range of a file.</summary>
internal sealed class ParquetReader<T>(Stream file, long start, long end) : IDisposable
{
    private const int ReadBufferBytes = 1 << 20;

    private readonly StreamView _view = new(file);
    private readonly List<ColumnCursor> _cursors = [];
    private readonly List<(string Name, ParquetNode Node, Slot Slot)> _fields = [];
    private ManagedRandomAccessFile? _input;
    private ParquetFileReader? _reader;
    private RowGroupReader? _group;
    private RecordBuilder<T> _builder = null!;
    private int _nextGroup;
    private double _groupOffset;
    private long _row;
    private long _rowsLeft;

    public void Open(ParquetOptions options, FolderColumn[] folders)
    {
        CheckMagic();
        try
        {
            using var properties = ReaderProperties.GetDefaultReaderProperties();
            properties.EnablePageChecksumVerification();
            properties.EnableBufferedStream();
            properties.BufferSize = ReadBufferBytes;
            _input = new ManagedRandomAccessFile(_view, leaveOpen: true);
            _reader = new ParquetFileReader(_input, properties);
            var metadata = _reader.FileMetaData;
            var root = ParquetSchema.Read(metadata.Schema.GroupNode);
            var nodes = new ParquetNodes(_cursors, Temporal.For(options, metadata.KeyValueMetadata.GetValueOrDefault));
            _builder = new RecordBuilder<T>(root.Type.Names, folders);
            _builder.Declare(() => root.Type.Children);
            foreach (var (column, slot) in root.Children.Zip(_builder.Columns))
            {
                if (slot is not null)
                    _fields.Add((column.Name, nodes.Create(column, slot.Mapper), slot));
            }
        }
        catch (Exception e) when (e is MismatchException or ParquetException)
        {
            throw Fault(e, "Its footer");
        }
    }

    public bool TryRead([MaybeNullWhen(false)] out T record)
    {
        string? column = null;
        try
        {
            while (_rowsLeft == 0)
            {
                if (NextGroup())
                    continue;
                record = default;
                return false;
            }

            foreach (var (name, node, slot) in _fields)
            {
                column = name;
                node.ReadRow(slot);
            }

            column = null;
            record = _builder.Build();
            (_row, _rowsLeft) = (_row + 1, _rowsLeft - 1);
            return true;
        }
        catch (Exception e) when (e is MismatchException or ParquetException)
        {
            throw Fault(e, $"Row {_row + 1}", column);
        }
    }

    public void Dispose()
    {
        CloseGroup();
        _reader?.Dispose();
        _input?.Dispose();
        _view.Dispose();
    }

    private void CheckMagic()
    {
        var head = new byte[Signatures.HeadBytes];
        head = head[.._view.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        if (head.AsSpan().StartsWith("PARE"u8))
            throw new InvalidDataException("It is an encrypted Parquet file, and those are not supported.");
        if (!head.AsSpan().StartsWith("PAR1"u8))
            throw Signatures.Expected("a Parquet file", head);
        Span<byte> tail = stackalloc byte[4];
        _view.Position = _view.Length - tail.Length;
        _view.ReadExactly(tail);
        if (!tail.SequenceEqual("PAR1"u8))
            throw new InvalidDataException(
                $"Expected Parquet's closing PAR1 at byte {_view.Length - 4}: it is cut short or damaged.");
    }

    // The offsets that writers note are unreliable, so every split adds up the same sizes.
    private bool NextGroup()
    {
        if (_group is not null && _cursors.Exists(cursor => cursor.HasEntry))
            throw new MismatchException("a column has more values than its row group has rows, so the file is damaged");
        CloseGroup();
        if (_nextGroup == _reader!.FileMetaData.NumRowGroups)
            return false;

        _group = _reader.RowGroup(_nextGroup++);
        var metadata = _group.MetaData;
        var size = 0.0;
        for (var i = 0; i < metadata.NumColumns; i++)
        {
            using var chunk = metadata.GetColumnChunkMetaData(i);
            size += Math.Max(0, chunk.TotalCompressedSize);
        }

        var middle = (long)Math.Min(_groupOffset + size / 2, _view.Length - 1);
        _groupOffset += size;
        if (metadata.NumRows < 0)
            throw new MismatchException($"a row group claims {metadata.NumRows} rows, so the file is damaged");
        if (middle >= end)
        {
            CloseGroup();
            return false;
        }

        if (middle < start || metadata.NumRows == 0)
        {
            _row += metadata.NumRows;
            CloseGroup();
            return true;
        }

        _rowsLeft = metadata.NumRows;
        _cursors.ForEach(cursor => cursor.Open(_group));
        return true;
    }

    private void CloseGroup()
    {
        _cursors.ForEach(cursor => cursor.Close());
        _group?.Dispose();
        _group = null;
    }

    private InvalidDataException Fault(Exception e, string place, string? column = null)
    {
        _view.ThrowIfFailed();

        // The library puts the name of a C++ class before the message.
        var problem = e.Message.Split("(message: '", 2)[^1].TrimEnd('\'', ')', '.', '\n');
        var mismatch = e as MismatchException ?? new($"the Parquet data is damaged or not supported: {problem}");
        return new InvalidDataException((column is null ? mismatch : mismatch.Within(column)).At(place), e);
    }
}
