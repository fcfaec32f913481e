using System.Buffers;
using System.Collections;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Kindling.IO;

/// <summary>Writes records as lines of UTF-8 that end in LF, in the invariant culture.</summary>
internal sealed class LineWriter(Stream target)
{
    private const int FlushBytes = 64 << 10;
    private const int MaxDepth = 100;

    private readonly ArrayBufferWriter<byte> _buffer = new(4096);

    public void WriteLine<T>(T record)
    {
        if (record is null)
            throw new InvalidOperationException(
                "A text file cannot hold a null record. Filter or replace nulls first.");
        Write(record, depth: 0);
        Write('\n');
        if (_buffer.WrittenCount >= FlushBytes)
            Flush();
    }

    public void Flush()
    {
        target.Write(_buffer.WrittenSpan);
        _buffer.ResetWrittenCount();
    }

    // A record's ToString formats its members in the current culture. That is changed only for this call, since
    // the user's own functions run on this thread too.
    private static string? ToInvariantString(object value)
    {
        var culture = CultureInfo.CurrentCulture;
        if (ReferenceEquals(culture, CultureInfo.InvariantCulture))
            return value.ToString();
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return value.ToString();
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    // The value of an Option that has one, as the only item.
    private static object?[] SomeValue(object value)
    {
        var type = value.GetType();
        var isSome = type.IsGenericType && type.GetGenericTypeDefinition() == typeof(Option<>)
            && type.GetProperty(nameof(Option<>.HasValue))!.GetValue(value) is true;
        return isSome ? [type.GetProperty(nameof(Option<>.Value))!.GetValue(value)] : [];
    }

    private void Write<T>(T value, int depth)
    {
        if (depth > MaxDepth)
            throw new InvalidOperationException($"A record holds itself, or is nested more than {MaxDepth} deep.");
        switch (value)
        {
            case null:
                Write("null");
                break;
            case string text:
                Write(text);
                break;
            case char unit when char.IsSurrogate(unit):
                Write("\uFFFD");
                break;
            case IUtf8SpanFormattable number
                when number.TryFormat(_buffer.GetSpan(64), out var count, default, CultureInfo.InvariantCulture):
                _buffer.Advance(count);
                break;
            case ITuple tuple:
                WriteTuple(tuple, depth);
                break;
            case ValueType when SomeValue(value) is [var some]:
                Write("Some(");
                Write(some, depth + 1);
                Write(')');
                break;
            default:
                WriteObject(value, depth);
                break;
        }
    }

    private void WriteTuple(ITuple tuple, int depth)
    {
        Write('(');
        for (var i = 0; i < tuple.Length; i++)
        {
            if (i > 0)
                Write(',');
            Write(tuple[i], depth + 1);
        }

        Write(')');
    }

    private void WriteObject(object value, int depth)
    {
        // A collection without a text of its own would give only its type's name, and lose the data.
        var text = ToInvariantString(value);
        if (value is not IEnumerable items || text != value.GetType().ToString())
        {
            Write(text);
            return;
        }

        Write('[');
        var first = true;
        foreach (var item in items)
        {
            if (!first)
                Write(',');
            first = false;
            Write(item, depth + 1);
        }

        Write(']');
    }

    private void Write(string? text) => Encoding.UTF8.GetBytes(text, _buffer);

    private void Write(char ascii)
    {
        _buffer.GetSpan(1)[0] = (byte)ascii;
        _buffer.Advance(1);
    }
}
