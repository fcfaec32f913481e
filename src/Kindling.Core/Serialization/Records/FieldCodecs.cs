using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>The fields of one struct or class. Each method takes the address where those fields start.</summary>
internal sealed class FieldCodecs
{
    private readonly Slot[] _slots;

    public FieldCodecs(Type type)
    {
        var slots = new List<Slot>();
        foreach (var field in FieldLayout.FieldsOf(type))
        {
            if (FieldLayout.IsNonSerialized(field))
            {
                CanBeFrozen = false;
                continue;
            }

            // A struct is copied by assignment, so its own fields need not be read-only.
            CanBeFrozen &= type.IsValueType || field.IsInitOnly;
            var offset = FieldLayout.OffsetOf(type, field);
            var size = FieldLayout.SizeOf(field.FieldType);
            if (FieldLayout.HoldsReferences(field.FieldType))
                slots.Add(new Slot(offset, size, Codec.For(field.FieldType)));
            else if (slots is [.., { Codec: null } last] && last.Offset + last.Size == offset)
                slots[^1] = last with { Size = last.Size + size };
            else
                slots.Add(new Slot(offset, size, null));
        }

        _slots = [.. slots];
        IsImmutable = CanBeFrozen && slots.TrueForAll(slot => slot.Codec is null or { IsImmutable: true });
    }

    public bool IsImmutable { get; }

    private bool CanBeFrozen { get; } = true;

    /// <summary>Writes the fields. With <paramref name="plainOnly"/>, gives up at one that is not plain data.</summary>
    public bool Write(ByteWriter writer, ref byte data, bool plainOnly)
    {
        foreach (var (offset, size, codec) in _slots)
        {
            ref var field = ref Unsafe.Add(ref data, offset);
            if (codec is null)
                writer.WriteMemory(ref field, size);
            else if (codec is StringCodec)
                StringCodec.WriteString(writer, Unsafe.As<byte, string?>(ref field));
            else if (!plainOnly)
                codec.WriteAt(writer, ref field);
            else if (!codec.TryWriteAt(writer, ref field))
                return false;
        }

        return true;
    }

    public void Read(ByteReader reader, ref byte data)
    {
        foreach (var (offset, size, codec) in _slots)
        {
            ref var field = ref Unsafe.Add(ref data, offset);
            if (codec is null)
                reader.ReadMemory(ref field, size);
            else if (codec is StringCodec)
                Unsafe.As<byte, string?>(ref field) = StringCodec.ReadString(reader);
            else
                codec.ReadAt(reader, ref field);
        }
    }

    /// <summary>Copies the fields. With <paramref name="plainOnly"/>, gives up at one that is not plain data.</summary>
    public bool Copy(ref byte source, ref byte target, bool plainOnly)
    {
        foreach (var (offset, size, codec) in _slots)
        {
            ref var from = ref Unsafe.Add(ref source, offset);
            ref var to = ref Unsafe.Add(ref target, offset);
            if (codec is null)
                FieldLayout.Bytes(ref from, size).CopyTo(FieldLayout.Bytes(ref to, size));
            else if (codec is StringCodec)
                Unsafe.As<byte, string?>(ref to) = Unsafe.As<byte, string?>(ref from);
            else if (!plainOnly)
                codec.CopyAt(ref from, ref to);
            else if (!codec.TryCopyAt(ref from, ref to))
                return false;
        }

        return true;
    }

    public bool AreFrozen(ref byte data)
    {
        if (IsImmutable || !CanBeFrozen)
            return IsImmutable;
        foreach (var (offset, _, codec) in _slots)
        {
            if (codec is { IsImmutable: false } && !codec.IsFrozenAt(ref Unsafe.Add(ref data, offset)))
                return false;
        }

        return true;
    }

    public long HeapSize(ref byte data)
    {
        var bytes = 0L;
        foreach (var (offset, _, codec) in _slots)
            bytes += codec?.HeapSizeAt(ref Unsafe.Add(ref data, offset)) ?? 0;
        return bytes;
    }

    /// <summary>One field with its codec, or a run of fields without references.</summary>
    private readonly record struct Slot(int Offset, int Size, Codec? Codec);
}
