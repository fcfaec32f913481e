using System.Collections.Immutable;

namespace Kindling.Formats;

/// <summary>Puts the values of one field together from the columns below it, by their levels.</summary>
internal abstract class ParquetNode
{
    /// <summary>A column below, whose levels tell whether the field is null, empty or goes on.</summary>
    public abstract ColumnCursor First { get; }

    public abstract object? Read();

    /// <summary>Passes the one entry that each column has where something above it is null or empty.</summary>
    public abstract void Skip();

    /// <summary>Reads a top-level field.</summary>
    public virtual void ReadRow(Slot slot)
    {
        if (First.Repetition != 0)
            throw new MismatchException("a row starts in the middle of a list, so the file is damaged");
        slot.Set(Read());
    }
}

internal abstract class GroupingNode(int defined, ParquetNode[] children) : ParquetNode
{
    public sealed override ColumnCursor First { get; } = children[0].First;

    protected ParquetNode[] Children => children;

    public sealed override object? Read()
    {
        if (First.Definition >= defined)
            return ReadDefined(isEmpty: First.Definition == defined);
        Skip();
        return null;
    }

    public sealed override void Skip()
    {
        foreach (var child in children)
            child.Skip();
    }

    protected abstract object ReadDefined(bool isEmpty);
}

internal sealed class StructNode(int defined, ImmutableArray<string> names, ParquetNode[] fields)
    : GroupingNode(defined, fields)
{
    protected override object ReadDefined(bool isEmpty)
    {
        var values = new object?[Children.Length];
        var i = 0;
        try
        {
            for (; i < values.Length; i++)
                values[i] = Children[i].Read();
        }
        catch (MismatchException e) when (e.Passes(names[i]))
        {
        }

        return new Row(names, values);
    }
}

/// <summary>A list if it has one child, and a map if it has two.</summary>
internal sealed class RepeatedNode(int defined, int repeated, ParquetNode[] entry) : GroupingNode(defined, entry)
{
    protected override object ReadDefined(bool isEmpty)
    {
        var list = Children.Length == 1 ? new List<object?>() : null;
        var map = list is null ? Plain.NewMap() : null;
        if (isEmpty)
            Skip();
        for (var more = !isEmpty; more; more = First.Repetition == repeated)
        {
            if (list is null)
                map![Children[0].Read() ?? throw Plain.NullKey()] = Children[1].Read();
            else if (list.Count < Plain.MaxElements)
                list.Add(Children[0].Read());
            else
                throw Plain.TooMany();
        }

        return (object?)list ?? map!;
    }
}
