using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kindling.Shuffle;

/// <summary>
/// Equally wide cells over a span of key prefixes, so that a table by cell can stand in for a search. Prefixes outside
/// the span fall in the first or the last cell.
/// </summary>
internal readonly struct PrefixCells(ulong least, ulong most)
{
    public const int Count = 1 << Bits;

    private const int Bits = 12;

    private readonly int _shift = Math.Max(0, 64 - Bits - BitOperations.LeadingZeroCount(most - least));

    /// <summary>It uses masks, since whether a key lies outside is often unpredictable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Of(ulong prefix)
    {
        var cell = (prefix - least) >> _shift;
        return ((int)cell | -(cell >= Count ? 1 : 0)) & ((prefix < least ? 1 : 0) - 1) & (Count - 1);
    }
}
