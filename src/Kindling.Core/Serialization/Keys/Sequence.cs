using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kindling.Serialization;

/// <summary>Views a key that is a sequence as a span.</summary>
internal static class Sequence
{
    /// <summary>The items of an array or list in place, or a copy of those of any other sequence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<TItem> ItemsOf<TItem>(IEnumerable<TItem> key) =>
        key.GetType() == typeof(TItem[])
            ? new ReadOnlySpan<TItem>(Unsafe.As<TItem[]>(key))
            : CollectionsMarshal.AsSpan(key as List<TItem> ?? [.. key]);
}
