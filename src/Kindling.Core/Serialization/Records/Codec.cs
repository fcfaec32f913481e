using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>A <see cref="Codec{T}"/> seen without its type, working on a field at its address.</summary>
internal abstract class Codec(bool isImmutable)
{
    /// <summary>True only if copying gives back every value of the type as it is.</summary>
    public bool IsImmutable { get; } = isImmutable;

    public static Codec For(Type type) => Generics.InstanceOf<Codec>(typeof(Codec<>), type);

    public abstract void WriteAt(ByteWriter writer, ref byte field);

    public abstract bool TryWriteAt(ByteWriter writer, ref byte field);

    public abstract void ReadAt(ByteReader reader, ref byte field);

    public abstract void CopyAt(ref byte from, ref byte to);

    public abstract bool TryCopyAt(ref byte from, ref byte to);

    public abstract bool IsFrozenAt(ref byte field);

    public abstract long HeapSizeAt(ref byte field);
}

/// <summary>Writes, reads, copies and measures records of one type, without boxing them.</summary>
/// <remarks>
/// Plain data travels as a tree: an array, list or object that a record refers to twice may arrive as two equal ones.
/// <see cref="TreeShape"/> keeps out the types where that would be costly or is likely to matter. Where an object
/// holds anything else, the outermost object around it goes to <see cref="ObjectGraph"/> whole, which keeps cycles and
/// sharing. The fields of an outermost tuple or struct each stand alone.
/// </remarks>
internal abstract class Codec<T>(bool isImmutable) : Codec(isImmutable)
{
    public static readonly Codec<T> Instance =
        !RuntimeHelpers.IsReferenceOrContainsReferences<T>() ? new RawCodec<T>()
        : typeof(T) == typeof(string) ? (Codec<T>)(Codec)new StringCodec()
        : CodecChoice.Create<T>();

    /// <summary>Appends a record that can be read alone, in any process of the application.</summary>
    public abstract void Write(ByteWriter writer, T value);

    public abstract T Read(ByteReader reader);

    /// <summary>A deep copy that shares what is immutable.</summary>
    public abstract T Copy(T value);

    /// <summary>Estimates the bytes of heap that the value refers to, not counting the value itself.</summary>
    public abstract long HeapSize(T value);

    /// <summary>Writes the value if all of it is plain data. If not, the caller drops what was written.</summary>
    public virtual bool TryWrite(ByteWriter writer, T value)
    {
        Write(writer, value);
        return true;
    }

    /// <summary>Copies the value if all of it is plain data.</summary>
    public virtual bool TryCopy(T value, out T copy)
    {
        copy = Copy(value);
        return true;
    }

    /// <summary>True if this one value is known to be immutable, though others of its type may not be.</summary>
    public virtual bool IsFrozen(T value) => IsImmutable;

    public sealed override void WriteAt(ByteWriter writer, ref byte field) => Write(writer, At(ref field));

    public sealed override bool TryWriteAt(ByteWriter writer, ref byte field) => TryWrite(writer, At(ref field));

    public sealed override void ReadAt(ByteReader reader, ref byte field) => At(ref field) = Read(reader);

    public sealed override void CopyAt(ref byte from, ref byte to) => At(ref to) = Copy(At(ref from));

    public sealed override bool TryCopyAt(ref byte from, ref byte to) => TryCopy(At(ref from), out At(ref to));

    public sealed override bool IsFrozenAt(ref byte field) => IsFrozen(At(ref field));

    public sealed override long HeapSizeAt(ref byte field) => HeapSize(At(ref field));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T At(ref byte field) => ref Unsafe.As<byte, T>(ref field);
}
