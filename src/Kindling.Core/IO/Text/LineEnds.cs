using System.Runtime.InteropServices;
using System.Text;

namespace Kindling.IO;

/// <summary>Finds what ends a line in encoded text: a delimiter, or else LF, CRLF or CR.</summary>
internal sealed class LineEnds
{
    private readonly byte[]? _delimiter;
    private readonly byte[] _crlf;

    public LineEnds(Encoding encoding, string? delimiter)
    {
        Unit = TextEncodings.UnitBytes(encoding);
        _crlf = encoding.GetBytes("\r\n");
        _delimiter = delimiter is null ? null : encoding.GetBytes(delimiter);
        MaxLength = (_delimiter ?? _crlf).Length;
        for (var shift = Unit; shift < _delimiter?.Length && Overlap == 0; shift += Unit)
            Overlap = _delimiter.AsSpan().StartsWith(_delimiter.AsSpan(shift)) ? MaxLength - Unit : 0;
    }

    public int Unit { get; }

    public int MaxLength { get; }

    /// <summary>How far before a match another may start and reach into it, as with two newlines in a run.</summary>
    public int Overlap { get; }

    public bool IsDelimiter => _delimiter is not null;

    /// <summary>Where the first line ends, or -1. A CR at the end of the bytes counts only if no more follow.</summary>
    public int Find(ReadOnlySpan<byte> bytes, bool isLast, out int length) => Unit switch
    {
        1 => Find<byte>(bytes, isLast, out length),
        2 => Find<ushort>(bytes, isLast, out length),
        _ => Find<uint>(bytes, isLast, out length),
    };

    private int Find<TUnit>(ReadOnlySpan<byte> bytes, bool isLast, out int length)
        where TUnit : unmanaged, IEquatable<TUnit>
    {
        var units = MemoryMarshal.Cast<byte, TUnit>(bytes);
        length = MaxLength;
        if (_delimiter is not null)
            return Math.Max(-1, units.IndexOf(MemoryMarshal.Cast<byte, TUnit>(_delimiter.AsSpan())) * Unit);

        var crlf = MemoryMarshal.Cast<byte, TUnit>(_crlf.AsSpan());
        var at = units.IndexOfAny(crlf[0], crlf[1]);
        if (at < 0 || (at == units.Length - 1 && !isLast && units[at].Equals(crlf[0])))
            return -1;
        if (!units[at..].StartsWith(crlf))
            length = Unit;
        return at * Unit;
    }
}
