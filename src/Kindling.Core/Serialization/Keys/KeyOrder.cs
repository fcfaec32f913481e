using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>A <see cref="KeyOrder{T}"/> seen without its type, working on a field or on a box.</summary>
internal abstract class KeyOrder
{
    private static readonly ConditionalWeakTable<Type, KeyOrder> ByType = [];

    /// <summary>Null if the type has an order; else a clause that names the type at fault.</summary>
    public string? WhyUnordered { get; protected init; }

    /// <summary>How many prefixes a key has: 0 for none, <see cref="int.MaxValue"/> for no limit.</summary>
    public int PrefixLevels { get; protected init; }

    /// <summary>True if keys with equal prefixes at all levels compare as equal.</summary>
    public bool PrefixIsExact { get; protected init; }

    public static KeyOrder For(Type type) =>
        ByType.GetValue(type, static type => Generics.InstanceOf<KeyOrder>(typeof(KeyOrder<>), type));

    public abstract int CompareAt(ref byte a, ref byte b);

    public abstract ulong PrefixAt(ref byte field, int level);

    public abstract int CompareBoxed(object a, object b);

    protected static InvalidOperationException Unordered(string? why) =>
        new($"The keys cannot be ordered, because {why}. Use a number, a string or a tuple, or pass a comparer.");

    protected static int NullFirst(object? a, object? b) => (a is null ? 0 : 1) - (b is null ? 0 : 1);

    protected static int AddLevels(int a, int b) => (int)Math.Min((long)a + b, int.MaxValue);
}

/// <summary>
/// The default order of keys: null first, strings by ordinal, tuples and lists item by item, NaN after all other
/// floats, and anything else by <see cref="IComparable"/>.
/// </summary>
internal abstract class KeyOrder<T> : KeyOrder, IComparer<T>
{
    public static readonly KeyOrder<T> Instance =
        typeof(T) == typeof(string) ? (KeyOrder<T>)(KeyOrder)new StringOrder()
        : Scalars.IsInteger(typeof(T)) ? new NumberOrder<T>()
        : (KeyOrder<T>)OrderChoice.Create(typeof(T));

    public abstract int Compare(T? a, T? b);

    /// <summary>
    /// A normalised prefix for radix sorting. Among keys whose prefixes are equal at all lower levels, a smaller
    /// prefix means a smaller key. Equal keys have equal prefixes. A narrow number stands in the top bits.
    /// </summary>
    public abstract ulong Prefix(T key, int level);

    public sealed override int CompareAt(ref byte a, ref byte b) =>
        Compare(Unsafe.As<byte, T>(ref a), Unsafe.As<byte, T>(ref b));

    public sealed override ulong PrefixAt(ref byte field, int level) => Prefix(Unsafe.As<byte, T>(ref field), level);

    public sealed override int CompareBoxed(object a, object b) => Compare((T)a, (T)b);
}
