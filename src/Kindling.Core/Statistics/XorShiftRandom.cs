using System.Buffers.Binary;

namespace Kindling.Statistics;

/// <summary>Marsaglia's 64-bit xorshift, seeded as in Spark, whose samples it must repeat.</summary>
internal sealed class XorShiftRandom(long seed) : BitGenerator
{
    // The seed that Scala gives MurmurHash3 for arrays.
    private const uint ArraySeed = 0x3C074A61;

    private ulong _state = Scramble(seed);

    protected override int Next(int bits)
    {
        var state = _state;
        state ^= state << 21;
        state ^= state >> 35;
        state ^= state << 4;
        _state = state;
        return (int)(state & ((1UL << bits) - 1));
    }

    private static ulong Scramble(long seed)
    {
        var low = Murmur3(seed, ArraySeed);
        return ((ulong)Murmur3(seed, low) << 32) | low;
    }

    /// <summary>MurmurHash3 (x86, 32 bits) of a number's eight bytes, the most significant first.</summary>
    private static uint Murmur3(long value, uint hash)
    {
        foreach (var half in (ReadOnlySpan<uint>)[(uint)(value >> 32), (uint)value])
        {
            hash ^= uint.RotateLeft(BinaryPrimitives.ReverseEndianness(half) * 0xCC9E2D51, 15) * 0x1B873593;
            hash = (uint.RotateLeft(hash, 13) * 5) + 0xE6546B64;
        }

        hash ^= sizeof(long);
        hash = (hash ^ (hash >> 16)) * 0x85EBCA6B;
        hash = (hash ^ (hash >> 13)) * 0xC2B2AE35;
        return hash ^ (hash >> 16);
    }
}
