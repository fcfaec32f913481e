using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kindling.Serialization;

/// <summary>Strings, by ordinal, with the JVM's hash as the stable one.</summary>
internal sealed class StringKey : KeyTraits<string?>
{
    public StringKey() => MayEncode = true;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong HashString(string? key) =>
        key is null ? Hashing.Seed : Hashing.OfBytes(MemoryMarshal.AsBytes(key.AsSpan()));

    public override int StableHash(string? key)
    {
        var hash = 0;
        var rest = key.AsSpan();

        // Four characters a step, so that the multiplications do not wait for each other.
        for (; rest.Length >= 4; rest = rest[4..])
            hash = hash * (31 * 31 * 31 * 31) + rest[0] * (31 * 31 * 31) + rest[1] * (31 * 31) + rest[2] * 31 + rest[3];
        foreach (var next in rest)
            hash = hash * 31 + next;
        return hash;
    }

    public override bool Equals(string? a, string? b) => a == b;

    public override ulong Hash(string? key) => HashString(key);

    public override bool TryEncode(ByteWriter writer, string? key)
    {
        StringCodec.WriteString(writer, key);
        return true;
    }

    public override string? Decode(ByteReader reader) => StringCodec.ReadString(reader);
}
