using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>A <see cref="KeyTraits{T}"/> seen without its type, working on a field or on a box.</summary>
internal abstract class KeyTraits
{
    private static readonly ConditionalWeakTable<Type, KeyTraits> ByType = [];

    /// <summary>Null if the type has a stable hash; else a clause that names the type or field at fault.</summary>
    public string? WhyUnstable { get; protected init; }

    /// <summary>True if keys have no references and no padding, and are equal exactly when their bytes are.</summary>
    public bool IsBitwise { get; protected init; }

    /// <summary>False if no key of this type can be encoded.</summary>
    public bool MayEncode { get; protected init; }

    public static KeyTraits For(Type type) =>
        ByType.GetValue(type, static type => Generics.InstanceOf<KeyTraits>(typeof(KeyTraits<>), type));

    public abstract int StableHashAt(ref byte field);

    public abstract ulong HashAt(ref byte field);

    public abstract bool EqualsAt(ref byte a, ref byte b);

    public abstract bool TryEncodeAt(ByteWriter writer, ref byte field);

    public abstract void DecodeAt(ByteReader reader, ref byte field);

    public abstract int StableHashBoxed(object key);

    public abstract ulong HashBoxed(object key);

    /// <summary>Compares a key of exactly this type with one of any type.</summary>
    public abstract bool EqualsBoxed(object a, object b);

    protected static InvalidOperationException Unstable(string? why) => new(
        $"A key has no hash that is the same in every process, because {why}. "
        + "Use a record or a tuple as the key, or pass a partitioner of your own.");

    protected static string Unmatchable(string why) =>
        $"Keys cannot be matched, because {why}, and records are copied between tasks. "
        + "Use a record or a tuple as the key, or give the class an Equals and a GetHashCode.";
}

/// <summary>How keys of one type are compared, hashed and encoded.</summary>
internal abstract class KeyTraits<T> : KeyTraits, IEqualityComparer<T>
{
    public static readonly KeyTraits<T> Instance =
        typeof(T) == typeof(string) ? (KeyTraits<T>)(KeyTraits)new StringKey()
        : Scalars.IsInteger(typeof(T)) ? new BitwiseKey<T>()
        : KeyChoice.Create<T>();

    /// <summary>Refuses, for an operator that brings equal keys together, a type whose copies are unequal.</summary>
    /// <exception cref="ArgumentException">The keys, or a part of them, compare by reference.</exception>
    public void RequireMatchable()
    {
        if (WhyUnstable is not null && KeyShape.WhyUnmatchable(typeof(T)) is { } why)
            throw new ArgumentException(Unmatchable(why));
    }

    /// <summary>The hash that chooses a partition. Throws for a key that has no stable one.</summary>
    public abstract int StableHash(T key);

    /// <summary>The type's own equality, except that arrays and lists compare by content, at any depth.</summary>
    public abstract bool Equals(T? a, T? b);

    /// <summary>
    /// A hash for tables, mixed in all 64 bits and independent of <see cref="StableHash"/>. Throws for a key that
    /// would not equal its copy.
    /// </summary>
    public abstract ulong Hash(T key);

    /// <summary>
    /// Appends bytes that are equal exactly for equal keys, and from which <see cref="Decode"/> restores the key. If
    /// there are none, for this key and all that equal it, returns false and leaves the writer as it was.
    /// </summary>
    public virtual bool TryEncode(ByteWriter writer, T key) => false;

    public virtual T Decode(ByteReader reader) =>
        throw new InvalidOperationException($"Keys of type {typeof(T)} are never encoded.");

    public int GetHashCode(T key) => (int)Hash(key);

    public sealed override int StableHashAt(ref byte field) => StableHash(At(ref field));

    public sealed override ulong HashAt(ref byte field) => Hash(At(ref field));

    public sealed override bool EqualsAt(ref byte a, ref byte b) => Equals(At(ref a), At(ref b));

    public sealed override bool TryEncodeAt(ByteWriter writer, ref byte field) => TryEncode(writer, At(ref field));

    public sealed override void DecodeAt(ByteReader reader, ref byte field) => At(ref field) = Decode(reader);

    public sealed override int StableHashBoxed(object key) => StableHash((T)key);

    public sealed override ulong HashBoxed(object key) => Hash((T)key);

    public override bool EqualsBoxed(object a, object b) => a.GetType() == b.GetType() && Equals((T)a, (T)b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T At(ref byte field) => ref Unsafe.As<byte, T>(ref field);
}
