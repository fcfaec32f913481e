using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ParquetSharp;

namespace Kindling.Formats;

/// <summary>Gathers a batch of one column's entries, as Parquet stores them.</summary>
internal abstract class ColumnBuffer(PhysicalType physical, LogicalType logical, int length)
{
    private readonly List<short> _definitions = [];
    private readonly List<short> _repetitions = [];

    public PhysicalType Physical => physical;

    public LogicalType Logical => logical;

    /// <summary>The bytes of each value if that is fixed, or -1.</summary>
    public int Length => length;

    public static ColumnBuffer For(DataType type) => type.Kind switch
    {
        TypeKind.Boolean => new Fixed<bool>(PhysicalType.Boolean, LogicalType.None(), value => (bool)value),
        TypeKind.Int8 => Int32(LogicalType.Int(8, isSigned: true), value => (sbyte)value),
        TypeKind.Int16 => Int32(LogicalType.Int(16, isSigned: true), value => (short)value),
        TypeKind.Int32 => Int32(LogicalType.None(), value => (int)value),
        TypeKind.Int64 => Int64(LogicalType.None(), value => (long)value),
        TypeKind.UInt8 => Int32(LogicalType.Int(8, isSigned: false), value => (byte)value),
        TypeKind.UInt16 => Int32(LogicalType.Int(16, isSigned: false), value => (ushort)value),
        TypeKind.UInt32 => Int32(LogicalType.Int(32, isSigned: false), value => (int)(uint)value),
        TypeKind.UInt64 => Int64(LogicalType.Int(64, isSigned: false), value => (long)(ulong)value),
        TypeKind.Float => new Fixed<float>(PhysicalType.Float, LogicalType.None(), value => (float)value),
        TypeKind.Double => new Fixed<double>(PhysicalType.Double, LogicalType.None(), value => (double)value),
        TypeKind.Decimal => Decimal(type, LogicalType.Decimal(type.Precision, type.Scale)),
        TypeKind.Date => Int32(LogicalType.Date(), value => Temporal.Days((DateOnly)value)),
        TypeKind.Time => Int64(LogicalType.Time(isAdjustedToUtc: false, TimeUnit.Micros), Temporal.Microseconds),
        TypeKind.Timestamp or TypeKind.LocalTimestamp =>
            Int64(LogicalType.Timestamp(type.Kind == TypeKind.Timestamp, TimeUnit.Micros), Temporal.Microseconds),
        TypeKind.Binary => new Bytes(LogicalType.None(), -1, value => (byte[])value),
        _ => new Bytes(LogicalType.String(), -1, value => Utf8Text.Encode(ValueText.Of(value))),
    };

    /// <summary>Adds an entry and returns about its size.</summary>
    public int Add(object? value, int definition, int repetition)
    {
        _definitions.Add((short)definition);
        _repetitions.Add((short)repetition);
        return 1 + (value is null ? 0 : AddValue(value));
    }

    public void Flush(ColumnWriter writer)
    {
        WriteValues(writer);
        _definitions.Clear();
        _repetitions.Clear();
    }

    protected abstract int AddValue(object value);

    protected abstract void WriteValues(ColumnWriter writer);

    private static Fixed<int> Int32(LogicalType logical, Func<object, int> store) =>
        new(PhysicalType.Int32, logical, store);

    private static Fixed<long> Int64(LogicalType logical, Func<object, long> store) =>
        new(PhysicalType.Int64, logical, store);

    private static ColumnBuffer Decimal(DataType type, LogicalType logical)
    {
        var length = Decimals.BytesFor(type.Precision);
        return type.Precision switch
        {
            <= 9 => Int32(logical, value => (int)Decimals.Unscaled((decimal)value, type)),
            <= 18 => Int64(logical, value => (long)Decimals.Unscaled((decimal)value, type)),
            _ => new Bytes(logical, length, value => Decimals.ToBytes((decimal)value, type, length)),
        };
    }

    private void Write<TStored>(ColumnWriter writer, ReadOnlySpan<TStored> values)
        where TStored : unmanaged => ((ColumnWriter<TStored>)writer).WriteBatch(
        _definitions.Count, CollectionsMarshal.AsSpan(_definitions), CollectionsMarshal.AsSpan(_repetitions), values);

    private sealed class Fixed<TStored>(PhysicalType physical, LogicalType logical, Func<object, TStored> store)
        : ColumnBuffer(physical, logical, -1)
        where TStored : unmanaged
    {
        private readonly List<TStored> _values = [];

        protected override int AddValue(object value)
        {
            _values.Add(store(value));
            return Unsafe.SizeOf<TStored>();
        }

        protected override void WriteValues(ColumnWriter writer)
        {
            Write<TStored>(writer, CollectionsMarshal.AsSpan(_values));
            _values.Clear();
        }
    }

    private sealed class Bytes(LogicalType logical, int length, Func<object, byte[]> store)
        : ColumnBuffer(length < 0 ? PhysicalType.ByteArray : PhysicalType.FixedLenByteArray, logical, length)
    {
        private readonly ArrayBufferWriter<byte> _bytes = new(256);
        private readonly List<(int Start, int Length)> _values = [];

        protected override int AddValue(object value)
        {
            var bytes = store(value);
            _values.Add((_bytes.WrittenCount, bytes.Length));
            _bytes.Write(bytes);
            return bytes.Length + sizeof(int);
        }

        protected override unsafe void WriteValues(ColumnWriter writer)
        {
            fixed (byte* first = &MemoryMarshal.GetReference(_bytes.WrittenSpan))
            {
                var start = (nint)first;
                if (Length < 0)
                    Write<ByteArray>(
                        writer, [.. _values.Select(value => new ByteArray(start + value.Start, value.Length))]);
                else
                    Write<FixedLenByteArray>(
                        writer, [.. _values.Select(value => new FixedLenByteArray(start + value.Start))]);
            }

            _values.Clear();
            _bytes.ResetWrittenCount();
        }
    }
}
