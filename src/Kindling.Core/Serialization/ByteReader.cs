using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kindling.Serialization;

/// <summary>Reads what a <see cref="ByteWriter"/> wrote.</summary>
internal sealed class ByteReader(byte[] bytes)
{
    private byte[] _bytes = bytes;
    private int _end = bytes.Length;

    public int Position { get; set; }

    public bool AtEnd => Position >= _end;

    /// <summary>Starts over on the first <paramref name="length"/> of other bytes.</summary>
    public void Reset(byte[] source, int length)
    {
        _bytes = source;
        _end = length;
        Position = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> ReadBytes(int count)
    {
        var span = new ReadOnlySpan<byte>(_bytes, Position, count);
        Position += count;
        return span;
    }

    /// <summary>Reads the memory of a value that holds no references.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T ReadRaw<T>() => Unsafe.ReadUnaligned<T>(in MemoryMarshal.GetReference(ReadBytes(Unsafe.SizeOf<T>())));

    /// <summary>Fills items that hold no references.</summary>
    public void ReadItems<T>(Span<T> items) => ReadMemory(
        ref Unsafe.As<T, byte>(ref MemoryMarshal.GetReference(items)), checked(items.Length * Unsafe.SizeOf<T>()));

    /// <summary>Fills the <paramref name="size"/> bytes at an address.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ReadMemory(ref byte start, int size)
    {
        if (size == sizeof(int))
            Unsafe.WriteUnaligned(ref start, ReadRaw<int>());
        else if (size == sizeof(long))
            Unsafe.WriteUnaligned(ref start, ReadRaw<long>());
        else
            ReadBytes(size).CopyTo(MemoryMarshal.CreateSpan(ref start, size));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ReadCount()
    {
        int first = _bytes[Position++];
        return first < 0x80 ? first : ReadLongCount(first & 0x7F);
    }

    private int ReadLongCount(int count)
    {
        for (var shift = 7; ; shift += 7)
        {
            int next = _bytes[Position++];
            count |= (next & 0x7F) << shift;
            if (next < 0x80)
                return count;
        }
    }
}
