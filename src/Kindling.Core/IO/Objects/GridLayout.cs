using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MessagePack;

namespace Kindling.IO;

/// <summary>An array of several dimensions, as its lengths and then its items row by row.</summary>
internal sealed class GridLayout<TGrid, TItem> : Layout<TGrid>
    where TGrid : class
{
    protected override void WriteValue(ref MessagePackWriter writer, TGrid value, int depth)
    {
        var grid = (Array)(object)value;
        var dimensions = Enumerable.Range(0, grid.Rank);
        if (dimensions.Any(dimension => grid.GetLowerBound(dimension) != 0))
            throw new NotSupportedException("An object file cannot hold an array whose indexes do not start at 0.");
        writer.WriteArrayHeader(2);
        Layout<int[]>.Instance.Write(ref writer, [.. dimensions.Select(grid.GetLength)], depth);
        Layout<TItem[]>.Instance.Write(ref writer, ItemsOf(grid).ToArray(), depth);
    }

    protected override TGrid ReadValue(ref MessagePackReader reader, int depth)
    {
        ExpectArray(ref reader, 2);
        var lengths = Layout<int[]>.Instance.Read(ref reader, depth);
        var items = Layout<TItem[]>.Instance.Read(ref reader, depth);
        if (lengths?.Length != typeof(TGrid).GetArrayRank()
            || lengths.Aggregate(1L, (a, b) => checked(a * b)) != items?.Length)
            throw Mismatch("an array of other dimensions");
        var grid = Array.CreateInstanceFromArrayType(typeof(TGrid), lengths);
        items.CopyTo(ItemsOf(grid));
        return (TGrid)(object)grid;
    }

    private static Span<TItem> ItemsOf(Array grid) =>
        MemoryMarshal.CreateSpan(
            ref Unsafe.As<byte, TItem>(ref MemoryMarshal.GetArrayDataReference(grid)), grid.Length);
}
