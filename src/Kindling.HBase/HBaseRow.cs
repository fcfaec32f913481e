using Kindling.HBase;

namespace Kindling;

/// <summary>A row of an HBase table. Rows are equal if their keys and their cells, in order, are.</summary>
public sealed class HBaseRow : IEquatable<HBaseRow>
{
    private readonly HBaseCell[] _cells;

    /// <summary>A row whose key is the UTF-8 of a text.</summary>
    /// <exception cref="ArgumentException">The key is empty or too long, or there is no cell.</exception>
    public HBaseRow(string key, params IEnumerable<HBaseCell> cells)
        : this(RowKeys.Encode(key), cells)
    {
    }

    /// <summary>A row whose key is 1 to 32,767 bytes of any kind.</summary>
    /// <exception cref="ArgumentException">The key is empty or too long, or there is no cell.</exception>
    public HBaseRow(byte[] key, params IEnumerable<HBaseCell> cells)
    {
        ArgumentNullException.ThrowIfNull(key);
        ArgumentNullException.ThrowIfNull(cells);
        (Key, _cells) = (key, [.. cells]);
        if (key.Length is 0 or > short.MaxValue)
            throw new ArgumentException($"A row key has 1 to 32,767 bytes, and this has {key.Length}.", nameof(key));
        if (_cells is [] || Array.Exists(_cells, cell => cell is null))
            throw new ArgumentException(
                $"The row '{RowKeys.Show(key)}' needs cells, and none of them null.", nameof(cells));
    }

    /// <summary>The row key.</summary>
    public byte[] Key { get; }

    /// <summary>The cells. A row that was read has the newest of each column, by family and qualifier.</summary>
    public IReadOnlyList<HBaseCell> Cells => _cells;

    /// <summary>The value in a column that is named <c>family:qualifier</c>, or null.</summary>
    public byte[]? this[string column]
    {
        get
        {
            var name = RowKeys.Encode(column);
            return Array.Find(_cells, cell => cell.Column.SequenceEqual(name))?.Value;
        }
    }

    /// <inheritdoc/>
    public bool Equals(HBaseRow? other) =>
        other is not null && Key.SequenceEqual(other.Key) && _cells.SequenceEqual(other._cells);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as HBaseRow);

    /// <inheritdoc/>
    public override int GetHashCode() => RowKeys.Hash(Key);

    /// <summary>The key and the cells, with other bytes than ASCII as <c>\xFF</c>.</summary>
    public override string ToString() => $"{RowKeys.Show(Key)} [{string.Join(", ", Cells)}]";
}
