using System.Runtime.CompilerServices;
using Kindling.Memory;

namespace Kindling.Shuffle;

/// <summary>One side's values, by the number of their key.</summary>
internal abstract class Groups
{
    /// <summary>Brings each key's values together, once all sides are read and so all keys are known.</summary>
    public abstract void Arrange(int keys);

    /// <summary>The size of a key's group in memory, in values.</summary>
    public abstract int SizeOf(int key);

    /// <summary>A key's values, as a collection that the user may keep.</summary>
    public IReadOnlyCollection<TValue> Of<TValue>(int key) =>
        this is Groups<TValue> groups ? groups[key].ToArray() : ((StoredGroups<TValue>)this).Group;
}

/// <summary>All groups in one flat array, each in the order in which its values came: a counting sort by key.</summary>
internal sealed class Groups<TValue> : Groups
{
    private readonly Workspace _workspace;
    private readonly FlatArray<int> _keys;
    private readonly FlatArray<int> _starts;
    private FlatArray<TValue> _values;
    private long _heapBytes;
    private int _count;

    public Groups(Workspace workspace, int capacity)
    {
        _workspace = workspace;
        _keys = new(workspace);
        _starts = new(workspace);
        _values = new(workspace);
        _keys.Ensure(capacity);
        _values.Ensure(capacity);
    }

    /// <summary>Whether each key has one value, which is then at the key's number in <see cref="Values"/>.</summary>
    public bool IsOneToOne { get; private set; }

    public Span<TValue> Values => _values.Span;

    public ReadOnlySpan<TValue> this[int key]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => IsOneToOne ? Values.Slice(key, 1) : Values[_starts.Span[key].._starts.Span[key + 1]];
    }

    public void Account(long heapBytes) => _workspace.Account(ref _heapBytes, heapBytes);

    public void Add<TKey>(ReadOnlySpan<(TKey, TValue Value)> batch, int[] keys)
    {
        keys.AsSpan(0, batch.Length).CopyTo(_keys.Span[_count..]);
        var values = _values.Span.Slice(_count, batch.Length);
        for (var i = 0; i < batch.Length; i++)
            values[i] = batch[i].Value;
        _count += batch.Length;
    }

    public void Prefetch(ReadOnlySpan<int> keys)
    {
        foreach (var key in keys)
        {
            if (IsOneToOne)
                _values.Prefetch(key);
            else
                _starts.Prefetch(key);
        }
    }

    public override int SizeOf(int key) => this[key].Length;

    public override void Arrange(int keys)
    {
        var numbers = _keys.Span[.._count];
        IsOneToOne = keys == _count && CountsUp(numbers);
        if (!IsOneToOne)
            Sort(numbers, keys);
        _keys.Free();
    }

    private static bool CountsUp(ReadOnlySpan<int> numbers)
    {
        for (var i = 0; i < numbers.Length; i++)
        {
            if (numbers[i] != i)
                return false;
        }

        return true;
    }

    private void Sort(ReadOnlySpan<int> numbers, int keys)
    {
        // Each key's cursor is the slot after its own, so that it ends up as the start of the next key.
        var starts = _starts.Ensure(keys + 1)[..(keys + 1)];
        starts.Clear();
        var cursors = starts[1..];
        foreach (var number in numbers)
            cursors[number]++;
        var before = 0;
        foreach (ref var cursor in cursors)
            (cursor, before) = (before, before + cursor);

        var arrived = _values;
        _values = new(_workspace);
        var sorted = _values.Ensure(_count);
        var values = arrived.Span[..numbers.Length];
        for (var i = 0; i < numbers.Length; i++)
            sorted[cursors[numbers[i]]++] = values[i];
        arrived.Free();
    }
}

/// <summary>The one group of a key that has too many values for memory.</summary>
internal sealed class StoredGroups<TValue>(StoredGroup<TValue> group) : Groups
{
    public StoredGroup<TValue> Group => group;

    public override void Arrange(int keys)
    {
    }

    public override int SizeOf(int key) => 0;
}
