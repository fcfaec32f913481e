using System.Runtime.CompilerServices;

namespace Kindling.Shuffle;

/// <summary>
/// Cuts key prefixes into consecutive parts that a sample says are about even. A poor sample makes the parts uneven,
/// never out of order.
/// </summary>
internal sealed class PrefixRanges
{
    private readonly byte[] _partOfCell = new byte[PrefixCells.Count];
    private readonly PrefixCells _cells;

    /// <summary>The sample must not be empty, and there may be up to 256 parts.</summary>
    public PrefixRanges(List<ulong> sample, int parts)
    {
        _cells = new(sample.Min(), sample.Max());
        var counts = new int[PrefixCells.Count];
        foreach (var prefix in sample)
            counts[_cells.Of(prefix)]++;
        for (int cell = 0, below = 0; cell < counts.Length; below += counts[cell++])
            _partOfCell[cell] = (byte)Math.Min((long)below * parts / sample.Count, parts - 1);
        AreUseful = counts.Max() <= sample.Count / 2;
    }

    /// <summary>False if most keys share a cell, so that cutting would leave most of them together.</summary>
    public bool AreUseful { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PartOf(ulong prefix) => _partOfCell[_cells.Of(prefix)];
}
