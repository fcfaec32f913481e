using System.Buffers.Binary;
using System.Numerics;
using System.Text;

namespace Kindling.Formats;

/// <summary>
/// Loads a pickle of plain data. It is no general unpickler on purpose: names in the file select from a fixed list, and
/// every length is checked before it costs memory.
/// </summary>
internal sealed class Unpickler(ArraySegment<byte> bytes)
{
    private readonly List<object?> _stack = [];
    private readonly Stack<int> _marks = [];
    private readonly Dictionary<long, object?> _memo = [];
    private readonly PickleGuard _guard = new(bytes.Count);
    private int _position;

    private int Floor => _marks.Count > 0 ? _marks.Peek() : 0;

    private object? Top => _stack.Count > Floor ? _stack[^1] : throw Damaged("its stack is empty");

    public static object? Load(ArraySegment<byte> bytes) => new Unpickler(bytes).Run();

    private object? Run()
    {
        for (PickleOp op; (op = (PickleOp)Take(1)[0]) != PickleOp.Stop;)
        {
            if (!TryChange(op))
                _stack.Add(Make(op));
        }

        return _stack.Count == 1 && _position == bytes.Count
            ? _guard.Checked(_stack[0])
            : throw Damaged("it stops before its end");
    }

    // The opcodes that put one value on the stack.
    private object? Make(PickleOp op) => op switch
    {
        PickleOp.None => null,
        PickleOp.NewTrue or PickleOp.NewFalse => op == PickleOp.NewTrue,
        PickleOp.BinInt1 => Unsigned(1),
        PickleOp.BinInt2 => Unsigned(2),
        PickleOp.BinInt => (long)(int)Unsigned(4),
        PickleOp.Long1 or PickleOp.Long4 =>
            new BigInteger(Sized(op == PickleOp.Long1 ? 1 : 4)) is var big && big.GetBitLength() < 64
                ? (long)big
                : (object)big,
        PickleOp.BinFloat => BinaryPrimitives.ReadDoubleBigEndian(Take(sizeof(double))),
        PickleOp.ShortBinUnicode => Utf8Text.Decode(Sized(1)),
        PickleOp.BinUnicode => Utf8Text.Decode(Sized(4)),
        PickleOp.BinUnicode8 => Utf8Text.Decode(Sized(8)),
        PickleOp.ShortBinBytes or PickleOp.ShortBinString => Sized(1).ToArray(),
        PickleOp.BinBytes or PickleOp.BinString => Sized(4).ToArray(),
        PickleOp.BinBytes8 or PickleOp.ByteArray8 => Sized(8).ToArray(),
        PickleOp.EmptyList => new List<object?>(),
        PickleOp.EmptyDict => Plain.NewMap(),
        PickleOp.EmptySet => new HashSet<object?>(ValueComparer.Instance),
        PickleOp.EmptyTuple => Pop(0),
        PickleOp.Tuple1 or PickleOp.Tuple2 or PickleOp.Tuple3 => Pop(op - PickleOp.Tuple1 + 1),
        PickleOp.Tuple => PopToMark(),
        PickleOp.FrozenSet => _guard.Set(PopToMark()),
        PickleOp.BinGet or PickleOp.LongBinGet =>
            _memo.TryGetValue(Unsigned(op == PickleOp.BinGet ? 1 : 4), out var known)
                ? known
                : throw Damaged("it refers to nothing"),
        PickleOp.Global => PythonTypes.Named(Line(), Line()),
        PickleOp.StackGlobal => Pop(2) is [string module, string name]
            ? PythonTypes.Named(module, name)
            : throw Damaged("a name is not text"),
        PickleOp.Reduce or PickleOp.NewObj =>
            Pop(2) is [PythonType type, object?[] arguments]
                ? PythonTypes.Call(type, arguments, _guard)
                : throw Damaged("it calls what is not a class"),
        _ => throw Damaged($"the opcode 0x{(byte)op:X2} is not one for plain data in the protocols 2 to 5"),
    };

    private bool TryChange(PickleOp op)
    {
        switch (op)
        {
            case PickleOp.Proto or PickleOp.Frame:
                Take(op == PickleOp.Proto ? 1 : sizeof(long));
                return true;
            case PickleOp.Mark:
                _marks.Push(_stack.Count);
                return true;
            case PickleOp.Pop:
                Pop(1);
                return true;
            case PickleOp.Memoize or PickleOp.BinPut or PickleOp.LongBinPut:
                var key = op == PickleOp.Memoize ? _memo.Count : Unsigned(op == PickleOp.BinPut ? 1 : 4);
                _memo[key] = Top;
                (Top as PendingUuid)?.MemoKey = key;
                return true;
            case PickleOp.Append or PickleOp.Appends or PickleOp.SetItem or PickleOp.SetItems or PickleOp.AddItems:
                Add(op == PickleOp.Append ? Pop(1) : op == PickleOp.SetItem ? Pop(2) : PopToMark(), op);
                return true;
            case PickleOp.Build:
                var (state, pending) =
                    (Pop(1)[0], Top as PendingUuid ?? throw Damaged("it sets the state of plain data"));
                _memo[pending.MemoKey ?? -1] = _stack[^1] = PythonTypes.Uuid(state);
                _memo.Remove(-1);
                return true;
            default:
                return false;
        }
    }

    private void Add(object?[] items, PickleOp op)
    {
        switch (Top, op)
        {
            case (List<object?> list, PickleOp.Append or PickleOp.Appends):
                list.AddRange(items.AsSpan());
                break;
            case (HashSet<object?> set, PickleOp.AddItems):
                set.UnionWith(items.Select(_guard.Key));
                break;
            case (Dictionary<object, object?> map, PickleOp.SetItem or PickleOp.SetItems) when items.Length % 2 == 0:
                for (var i = 0; i < items.Length; i += 2)
                    map[_guard.Key(items[i]) ?? throw Plain.NullKey()] = items[i + 1];
                break;
            default:
                throw Damaged("it adds items to what cannot take them");
        }
    }

    private object?[] PopToMark() =>
        _marks.TryPop(out var mark) ? Pop(_stack.Count - mark) : throw Damaged("a mark is missing");

    private object?[] Pop(int count)
    {
        var start = _stack.Count - count;
        var items = start >= Floor ? new object?[count] : throw Damaged("its stack is empty");
        _stack.CopyTo(start, items, 0, count);
        _stack.RemoveRange(start, count);
        return items;
    }

    private string Line() =>
        Encoding.UTF8.GetString(Take(bytes.AsSpan(_position).IndexOf((byte)'\n') + 1)).TrimEnd('\n');

    private ReadOnlySpan<byte> Sized(int lengthBytes) => Take(Unsigned(lengthBytes));

    private long Unsigned(int length)
    {
        Span<byte> number = stackalloc byte[sizeof(long)];
        number.Clear();
        Take(length).CopyTo(number);
        return BinaryPrimitives.ReadInt64LittleEndian(number);
    }

    private ReadOnlySpan<byte> Take(long count)
    {
        if ((ulong)count > (ulong)(bytes.Count - _position))
            throw Damaged($"{(ulong)count} bytes should follow and {bytes.Count - _position} do");
        _position += (int)count;
        return bytes.AsSpan(_position - (int)count, (int)count);
    }

    private MismatchException Damaged(string problem) =>
        new($"its batch is not a sound pickle at byte {_position}: {problem}");
}
