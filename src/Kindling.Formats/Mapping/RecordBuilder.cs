using System.Collections.Immutable;
using Kindling.IO;

namespace Kindling.Formats;

/// <summary>
/// Builds records from the columns of one table. A reader puts each wanted value into its slot and then calls
/// <see cref="Build"/>. A record type takes columns by name, a row or dictionary takes all, and any other type one.
/// </summary>
internal sealed class RecordBuilder<T>
{
    private readonly Mapper<T> _mapper = Mapper.Of<T>();
    private readonly RecordMapper<T>? _record;
    private readonly Slot[] _slots;
    private readonly ImmutableArray<string> _rowNames;
    private string? _schema;

    /// <exception cref="MismatchException">The columns do not fit the type.</exception>
    public RecordBuilder(ImmutableArray<string> names, IReadOnlyList<FolderColumn> folders)
    {
        _record = _mapper as RecordMapper<T>;
        Folders = [.. folders.Where(folder =>
            (_record is not null || folder.IsBelowInput)
                && !names.Contains(folder.Name, StringComparer.OrdinalIgnoreCase))];
        ImmutableArray<string> all = [.. names, .. Folders.Select(folder => folder.Name)];
        Slot?[] columns;
        if (_record is not null)
        {
            _slots = _record.NewSlots();
            var match = FieldMatch.Of(_record, all, Folders.Length);
            columns = Array.ConvertAll(match, field => field < 0 ? null : _slots[field]);
            Unmatched =
                [.. _record.Fields.Where((field, i) => field.IsRead && !match.Contains(i)).Select(field => field.Name)];
        }
        else if (Tables.TakesAllColumns(_mapper, names))
        {
            _rowNames = all;
            columns = _slots = [.. all.Select(_ => _mapper.Element.NewSlot())];
        }
        else
        {
            var only = names.Length == 1 ? 0 : names.IndexOf(Tables.SingleColumn);
            if (only < 0)
                throw new MismatchException(
                    $"{TypeNames.Of(typeof(T))} takes one column, and found {FieldMatch.List(names)}. Use a record");
            columns = new Slot?[all.Length];
            _slots = [columns[only] = _mapper.NewSlot()];
        }

        Columns = columns[..names.Length];
        for (var i = 0; i < Folders.Length; i++)
            Folders[i].Fill(columns[names.Length + i]);
    }

    /// <summary>The slot of each column; null where the type does not want it.</summary>
    public Slot?[] Columns { get; }

    /// <summary>The optional members that have no column.</summary>
    public string[] Unmatched { get; } = [];

    private FolderColumn[] Folders { get; }

    /// <summary>Lets rows remember the types of their columns, so that they are saved with the same.</summary>
    public void Declare(Func<IEnumerable<DataType>> types)
    {
        if (!_rowNames.IsDefault)
            _schema = DataType.Struct(_rowNames, types().Concat(Folders.Select(folder => new DataType(folder.Kind))))
                .Encode();
    }

    public T Build() =>
        _record is not null ? _record.Build(_slots)
        : _rowNames.IsDefault ? ((Slot<T>)_slots[0]).Value
        : _mapper.From(new Row(_rowNames, Array.ConvertAll(_slots, slot => slot.Boxed), _schema));
}
