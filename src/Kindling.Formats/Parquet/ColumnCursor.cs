using ParquetSharp;

namespace Kindling.Formats;

/// <summary>Steps through the entries of one column in a row group: each has two levels, and perhaps a value.</summary>
internal abstract class ColumnCursor(ParquetField leaf) : ParquetNode
{
    protected const int BatchSize = 1024;

    private readonly int _defined = leaf.Defined;
    private int _next;
    private int _count;

    public override ColumnCursor First => this;

    public bool HasEntry => _next < _count || Refill();

    public int Definition => HasEntry
        ? Definitions[_next]
        : throw new MismatchException("the column ends before its row group does, so the file is damaged");

    /// <summary>0 at the start of a row, and at the end of the row group.</summary>
    public int Repetition => HasEntry ? Repetitions[_next] : 0;

    protected short[] Definitions { get; } = new short[BatchSize];

    protected short[] Repetitions { get; } = new short[BatchSize];

    protected ColumnReader? Reader { get; private set; }

    public void Open(RowGroupReader group) => (Reader, _next, _count) = (group.Column(leaf.Leaf!.Index), 0, 0);

    public void Close()
    {
        Reader?.Dispose();
        Reader = null;
    }

    public override void Skip()
    {
        if (Advance())
            throw new MismatchException(
                "the columns of a group disagree on whether it is null, so the file is damaged");
    }

    /// <summary>Moves past an entry; true if it has a value.</summary>
    protected bool Advance()
    {
        var hasValue = Definition == _defined;
        _next++;
        return hasValue;
    }

    protected abstract int ReadBatch(out long values);

    private bool Refill()
    {
        (_next, _count) = (0, ReadBatch(out var values));

        // A value that the library did not fill in would be a stale one, or a stale pointer.
        var levels = Definitions.AsSpan(0, _count);
        if (levels.Count((short)_defined) != values || levels.ContainsAnyExceptInRange((short)0, (short)_defined))
            throw new MismatchException("the levels of a page do not fit its values, so the file is damaged");
        return _count > 0;
    }
}

/// <summary>Values are decoded one by one, before the next batch frees the memory that stored bytes point to.</summary>
internal sealed class ColumnCursor<TStored, T>(ParquetField leaf, Func<TStored, T> decode) : ColumnCursor(leaf)
    where TStored : unmanaged
{
    private readonly TStored[] _values = new TStored[BatchSize];
    private int _nextValue;
    private Slot? _slot;
    private ISlot<T>? _typed;

    public override object? Read() => Advance() ? decode(_values[_nextValue++]) : null;

    public override void ReadRow(Slot slot)
    {
        if (slot != _slot)
            (_slot, _typed) = (slot, slot as ISlot<T>);
        if (_typed is null)
            slot.Set(Read());
        else if (Advance())
            _typed.Put(decode(_values[_nextValue++]));
        else
            slot.Set(null);
    }

    protected override int ReadBatch(out long values)
    {
        var reader = Reader as ColumnReader<TStored>
            ?? throw new MismatchException("a row group has another type than the schema, so the file is damaged");
        _nextValue = 0;
        return (int)reader.ReadBatch(BatchSize, Definitions, Repetitions, _values, out values);
    }
}
