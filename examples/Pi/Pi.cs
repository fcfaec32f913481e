using Kindling;

namespace Examples;

/// <summary>Throws darts at a unit square. A quarter of pi is the share that lands within 1 of a corner.</summary>
internal static class Pi
{
    public static double Estimate(SparkContext sc, int slices, int dartsPerSlice)
    {
        var hits = sc.Range(0, slices, numSlices: slices)
            .Map(slice =>
            {
                // Seeded by the slice, so that a task that is tried again throws the same darts.
                var random = new Random((int)slice);
                return (long)Enumerable.Range(0, dartsPerSlice)
                    .Count(_ => double.Hypot(random.NextDouble(), random.NextDouble()) <= 1);
            })
            .Sum();
        return 4.0 * hits / slices / dartsPerSlice;
    }
}
