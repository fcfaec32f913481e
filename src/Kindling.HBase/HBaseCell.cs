using System.Text;
using Kindling.HBase;

namespace Kindling;

/// <summary>A value in a column of an HBase row. Cells are equal if their bytes and timestamps are.</summary>
public sealed class HBaseCell : IEquatable<HBaseCell>
{
    /// <summary>A cell in a column that is named <c>family:qualifier</c>.</summary>
    /// <exception cref="ArgumentException">The name has no family or no colon.</exception>
    public HBaseCell(string column, byte[] value, long? timestamp = null)
        : this(RowKeys.Encode(column), value, timestamp)
    {
    }

    /// <summary>A cell in a column whose name is the family, a colon and a qualifier of any bytes.</summary>
    /// <exception cref="ArgumentException">The name has no family or no colon.</exception>
    public HBaseCell(byte[] column, byte[] value, long? timestamp = null)
    {
        ArgumentNullException.ThrowIfNull(column);
        ArgumentNullException.ThrowIfNull(value);
        ArgumentOutOfRangeException.ThrowIfNegative(timestamp ?? 0, nameof(timestamp));
        if (column.AsSpan().IndexOf((byte)':') < 1)
            throw new ArgumentException(
                $"'{RowKeys.Show(column)}' is not of the form family:qualifier.", nameof(column));
        (Column, Value, Timestamp) = (column, value, timestamp);
    }

    /// <summary>The family, a colon and the qualifier.</summary>
    public byte[] Column { get; }

    /// <summary>The column family.</summary>
    public string Family => Encoding.UTF8.GetString(Column, 0, Colon);

    /// <summary>The name within the family, which may be empty.</summary>
    public ReadOnlySpan<byte> Qualifier => Column.AsSpan(Colon + 1);

    /// <summary>The content.</summary>
    public byte[] Value { get; }

    /// <summary>
    /// The version, usually in milliseconds since 1970. If it is null, the server takes its own time.
    /// </summary>
    public long? Timestamp { get; }

    private int Colon => Column.AsSpan().IndexOf((byte)':');

    /// <inheritdoc/>
    public bool Equals(HBaseCell? other) =>
        other is not null && Timestamp == other.Timestamp && Column.SequenceEqual(other.Column)
        && Value.SequenceEqual(other.Value);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as HBaseCell);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(RowKeys.Hash(Column), RowKeys.Hash(Value), Timestamp);

    /// <summary>The column and the value, with other bytes than ASCII as <c>\xFF</c>.</summary>
    public override string ToString() => $"{RowKeys.Show(Column)}={RowKeys.Show(Value)}";
}
