using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kindling.Serialization;

/// <summary>Hash functions without a random seed: every process of an application gets the same values.</summary>
/// <remarks>XxHash3 would do for bytes, but costs every small job an assembly to load and to compile.</remarks>
internal static class Hashing
{
    /// <summary>The hash of a null key in tables, and the state that a chain of parts starts from.</summary>
    public const ulong Seed = 0x243F6A8885A308D3;

    private const ulong Golden = 0x9E3779B97F4A7C15;

    /// <summary>The SplitMix64 step: a permutation in which each input bit reaches each output bit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mix(ulong value)
    {
        value += Golden;
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }

    /// <summary>Adds one part to a chain. The end of a chain still needs <see cref="Mix"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Chain(ulong state, ulong part)
    {
        var high = Math.BigMul(state ^ part, Golden, out var low);
        return high ^ low;
    }

    /// <summary>A stable hash from a chain or a table hash, such that neither tells anything about the other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ToStable(ulong state) => (int)(Mix(~state) >> 32);

    /// <summary>The stable hash of a 64-bit number, as on the JVM.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Fold(ulong bits) => (int)(bits ^ (bits >> 32));

    public static ulong OfBytes(ReadOnlySpan<byte> bytes)
    {
        var length = bytes.Length;
        ref var start = ref MemoryMarshal.GetReference(bytes);
        var state = Seed + (ulong)length * Golden;
        ulong last;

        // The last read overlaps the one before it. That loses nothing, since the length is in the state.
        if (length >= 8)
        {
            for (var at = 0; at < length - 8; at += 8)
                state = Chain(state, Load<ulong>(ref start, at));
            last = Load<ulong>(ref start, length - 8);
        }
        else if (length >= 4)
        {
            last = Load<uint>(ref start, 0) | (ulong)Load<uint>(ref start, length - 4) << 32;
        }
        else
        {
            last = length == 0 ? 0 : (ulong)(bytes[0] | bytes[length >> 1] << 8 | bytes[length - 1] << 16);
        }

        return Mix(state ^ last);
    }

    /// <summary>Hashes the <paramref name="size"/> bytes at an address.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong OfMemory(ref byte start, int size) =>
        size == sizeof(int) ? Mix(Load<uint>(ref start, 0))
        : size == sizeof(long) ? Mix(Load<ulong>(ref start, 0))
        : OfBytes(FieldLayout.Bytes(ref start, size));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool SameMemory(ref byte a, ref byte b, int size) =>
        size == sizeof(int) ? Load<uint>(ref a, 0) == Load<uint>(ref b, 0)
        : size == sizeof(long) ? Load<ulong>(ref a, 0) == Load<ulong>(ref b, 0)
        : FieldLayout.Bytes(ref a, size).SequenceEqual(FieldLayout.Bytes(ref b, size));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Load<T>(ref byte start, int offset) => Unsafe.ReadUnaligned<T>(in Unsafe.Add(ref start, offset));
}
