using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;

namespace Kindling.Formats;

/// <summary>Pickles plain values in protocol 5, with the opcodes that CPython chooses.</summary>
internal sealed class Pickler
{
    private const int ItemsPerRun = 1000;

    private readonly ArrayBufferWriter<byte> _body = new();
    private readonly Dictionary<string, int> _names = [];
    private int _memoized;

    public static byte[] Dump(List<object?> batch)
    {
        var pickler = new Pickler();
        pickler.Write(batch);
        pickler.Op(PickleOp.Stop);
        Span<byte> length = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(length, pickler._body.WrittenCount);
        return [(byte)PickleOp.Proto, 5, (byte)PickleOp.Frame, .. length, .. pickler._body.WrittenSpan];
    }

    private static byte[] DateState(DateOnly date) =>
        [(byte)(date.Year >> 8), (byte)date.Year, (byte)date.Month, (byte)date.Day];

    private static byte[] TimeState(TimeOnly time)
    {
        var micro = Temporal.Microseconds(time) % 1_000_000;
        return [(byte)time.Hour, (byte)time.Minute, (byte)time.Second, (byte)(micro >> 16), (byte)(micro >> 8),
            (byte)micro];
    }

    private static byte[] State(DateTime time) =>
        [.. DateState(DateOnly.FromDateTime(time)), .. TimeState(TimeOnly.FromDateTime(time))];

    private static object?[] Duration(TimeSpan span)
    {
        var days = span.Days - (span.Ticks % TimeSpan.TicksPerDay < 0 ? 1 : 0);
        var micro = Temporal.Microseconds(new TimeOnly(span.Ticks - days * TimeSpan.TicksPerDay));
        return [days, micro / 1_000_000, micro % 1_000_000];
    }

    // What Python builds by calling a class.
    private static object? AsCall(object? value) => value switch
    {
        DateOnly date => new Call("datetime", "date", [DateState(date)]),
        TimeOnly time => new Call("datetime", "time", [TimeState(time)]),
        DateTime { Kind: DateTimeKind.Unspecified } time => new Call("datetime", "datetime", [State(time)]),
        DateTime time => AsCall(new DateTimeOffset(time.ToUniversalTime())),
        DateTimeOffset time =>
            new Call("datetime", "datetime", [State(time.DateTime), new Call("datetime", "timezone", [time.Offset])]),
        TimeSpan span => new Call("datetime", "timedelta", Duration(span)),
        decimal number => new Call("decimal", "Decimal", [ValueText.Of(number)]),
        _ => value,
    };

    private void Write(object? value)
    {
        switch (AsCall(value))
        {
            case null or bool:
                Op(value is null ? PickleOp.None : value is true ? PickleOp.NewTrue : PickleOp.NewFalse);
                break;
            case double or float:
                Op(PickleOp.BinFloat);
                BinaryPrimitives.WriteDoubleBigEndian(
                    _body.GetSpan(sizeof(double)), Convert.ToDouble(value, CultureInfo.InvariantCulture));
                _body.Advance(sizeof(double));
                break;
            case string or Guid:
                WriteSized(PickleOp.ShortBinUnicode, PickleOp.BinUnicode, Utf8Text.Encode(ValueText.Of(value!)));
                Memoize();
                break;
            case byte[] bytes:
                WriteSized(PickleOp.ShortBinBytes, PickleOp.BinBytes, bytes);
                Memoize();
                break;
            case Call call:
                WriteCall(call);
                break;
            case Row { IsTuple: false } row:
                WriteDict([.. row.Names.Zip(row.Values, KeyValuePair.Create<object, object?>)]);
                break;
            case Row or object?[]:
                WriteTuple((value as Row)?.Values ?? (object?[])value!);
                break;
            case Dictionary<object, object?> map:
                WriteDict(map);
                break;
            case HashSet<object?> set:
                WriteItems(set, PickleOp.EmptySet, null, PickleOp.AddItems, WriteKey);
                break;
            case List<object?> list:
                WriteItems(list, PickleOp.EmptyList, PickleOp.Append, PickleOp.Appends, Write);
                break;
            default:
                WriteInteger(Mapper.Of<BigInteger>().From(value));
                break;
        }
    }

    // Python cannot hash a list or a dict, so a key is made of tuples.
    private void WriteKey(object? key)
    {
        Write(Frozen(key));

        static object? Frozen(object? value) => value switch
        {
            Row row => Array.ConvertAll(row.Values, Frozen),
            HashSet<object?> set => new Call("builtins", "frozenset", [set.Select(Frozen).ToArray()]),
            IReadOnlyCollection<object?> items => items.Select(Frozen).ToArray(),
            Dictionary<object, object?> => throw new MismatchException("Python cannot use a dictionary as a key"),
            _ => value,
        };
    }

    private void WriteDict(IReadOnlyCollection<KeyValuePair<object, object?>> entries) =>
        WriteItems(entries, PickleOp.EmptyDict, PickleOp.SetItem, PickleOp.SetItems, entry =>
        {
            WriteKey(entry.Key);
            Write(entry.Value);
        });

    private void WriteItems<TItem>(
        IReadOnlyCollection<TItem> items, PickleOp empty, PickleOp? one, PickleOp many, Action<TItem> write)
    {
        Op(empty);
        Memoize();
        var single = items.Count == 1 ? one : null;
        foreach (var run in items.Chunk(ItemsPerRun))
        {
            if (single is null)
                Op(PickleOp.Mark);
            Array.ForEach(run, write);
            Op(single ?? many);
        }
    }

    private void WriteTuple(object?[] items)
    {
        if (items.Length > 3)
            Op(PickleOp.Mark);
        Array.ForEach(items, Write);
        PickleOp[] small = [PickleOp.EmptyTuple, PickleOp.Tuple1, PickleOp.Tuple2, PickleOp.Tuple3];
        Op(items.Length > 3 ? PickleOp.Tuple : small[items.Length]);
        if (items.Length > 0)
            Memoize();
    }

    private void WriteCall(Call call)
    {
        WriteOnce($"{call.Module}.{call.Name}", () =>
        {
            WriteOnce(call.Module, () => Write(call.Module));
            Write(call.Name);
            Op(PickleOp.StackGlobal);
            Memoize();
        });
        WriteTuple(call.Arguments);
        Op(PickleOp.Reduce);
        Memoize();
    }

    private void WriteOnce(string name, Action write)
    {
        if (_names.TryGetValue(name, out var index))
        {
            Op(index <= byte.MaxValue ? PickleOp.BinGet : PickleOp.LongBinGet, index, index <= byte.MaxValue ? 1 : 4);
            return;
        }

        write();
        _names[name] = _memoized - 1;
    }

    private void WriteInteger(BigInteger value)
    {
        if (value.GetBitLength() >= 32)
            WriteSized(PickleOp.Long1, PickleOp.Long4, value.ToByteArray());
        else if ((int)value is >= 0 and <= ushort.MaxValue and var small)
            Op(small <= byte.MaxValue ? PickleOp.BinInt1 : PickleOp.BinInt2, small, small <= byte.MaxValue ? 1 : 2);
        else
            Op(PickleOp.BinInt, (int)value, 4);
    }

    private void WriteSized(PickleOp small, PickleOp large, byte[] bytes)
    {
        Op(bytes.Length <= byte.MaxValue ? small : large, bytes.Length, bytes.Length <= byte.MaxValue ? 1 : 4);
        _body.Write(bytes);
    }

    private void Memoize()
    {
        Op(PickleOp.Memoize);
        _memoized++;
    }

    private void Op(PickleOp op, int argument = 0, int argumentBytes = 0)
    {
        var span = _body.GetSpan(1 + sizeof(int));
        span[0] = (byte)op;
        BinaryPrimitives.WriteInt32LittleEndian(span[1..], argument);
        _body.Advance(1 + argumentBytes);
    }

    private sealed record Call(string Module, string Name, object?[] Arguments);
}
