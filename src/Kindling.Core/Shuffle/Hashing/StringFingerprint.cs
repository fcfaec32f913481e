using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Kindling.Serialization;

namespace Kindling.Shuffle;

/// <summary>
/// Fingerprints strings. One of up to 11 Latin-1 characters, as most words and codes are, is its own.
/// </summary>
internal static class StringFingerprint
{
    private const int LongestExact = 11;
    private const ulong HighBytes = 0xFF00_FF00_FF00_FF00;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Aim(string? text, SlotTable table, ref Probe probe)
    {
        if (text is not null && (uint)(text.Length - 1) < LongestExact && BitConverter.IsLittleEndian)
        {
            // Word lengths are unpredictable, so three overlapping loads of four characters stand in for a loop. For a
            // shorter string they reach back into its own object header, and that part is shifted out.
            var last = text.Length - 4;
            var missing = last & (last >> 31);
            ref var chars = ref MemoryMarshal.GetReference(text.AsSpan());
            var head = Load(ref chars, missing) >> (-16 * missing);
            var middle = Load(ref chars, last + ((4 - last) & ((4 - last) >> 31))) >> (-16 * missing);
            var tail = Load(ref chars, last) >> (-16 * missing);
            if (((head | middle | tail) & HighBytes) == 0)
            {
                var bytes = Vector128.Narrow(
                    Vector128.Create(head, middle).AsUInt16(), Vector128.CreateScalar(tail).AsUInt16());
                table.Aim(ref probe, bytes.AsUInt64()[0], (bytes.AsUInt32()[2] >> 8) | ((uint)text.Length << 24));
                return;
            }
        }

        table.Aim(ref probe, Hashing.OfBytes(MemoryMarshal.AsBytes(text.AsSpan())), Probe.HashOfBytes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Load(ref char chars, int offset) =>
        Unsafe.ReadUnaligned<ulong>(in Unsafe.As<char, byte>(ref Unsafe.Add(ref chars, offset)));
}
