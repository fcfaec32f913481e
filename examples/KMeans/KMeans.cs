using System.Numerics;
using Kindling;

namespace Examples;

/// <summary>
/// Lloyd's algorithm: moves each of k centres to the mean of the points nearest to it, until none moves.
/// </summary>
internal static class KMeans
{
    private const int MostRounds = 100;

    /// <summary>Square clouds around (0, 0), (10, 0) and (5, 8).</summary>
    public static Rdd<Vector2> SamplePoints(SparkContext sc) =>
        sc.Parallelize([new Vector2(0, 0), new(10, 0), new(5, 8)], 3).FlatMap(middle =>
        {
            var random = new Random((int)middle.X);
            float Noise() => (4 * random.NextSingle()) - 2;
            return Enumerable.Range(0, 10_000).Select(_ => middle + new Vector2(Noise(), Noise()));
        });

    public static Vector2[] Cluster(Rdd<Vector2> points, int k)
    {
        // Each further centre starts at the point that is farthest from those so far.
        Vector2[] centres = [points.First()];
        while (centres.Length < k)
        {
            var (_, x, y) = points.Map(p => (Vector2.Distance(p, centres[Nearest(p, centres)]), p.X, p.Y)).Max();
            centres = [.. centres, new(x, y)];
        }

        for (var round = 0; round < MostRounds; round++)
        {
            var means = points.Map(p => (Nearest(p, centres), (X: (double)p.X, Y: (double)p.Y, Count: 1L)))
                .ReduceByKey((a, b) => (a.X + b.X, a.Y + b.Y, a.Count + b.Count))
                .MapValues(sum => new Vector2((float)(sum.X / sum.Count), (float)(sum.Y / sum.Count)))
                .CollectAsMap();
            var moved = centres.Select((centre, index) => means.GetValueOrDefault(index, centre)).ToArray();
            if (moved.SequenceEqual(centres))
                break;
            centres = moved;
        }

        return centres;
    }

    private static int Nearest(Vector2 point, Vector2[] centres)
    {
        var best = 0;
        for (var i = 1; i < centres.Length; i++)
        {
            if (Vector2.DistanceSquared(point, centres[i]) < Vector2.DistanceSquared(point, centres[best]))
                best = i;
        }

        return best;
    }
}
