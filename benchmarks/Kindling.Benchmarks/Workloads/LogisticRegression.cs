namespace Kindling.Benchmarks;

/// <summary>Fifty rounds of gradient descent over 2 million cached points: ten features, then the label.</summary>
internal sealed class LogisticRegression : Workload
{
    private const int Points = 2_000_000;
    private const int Features = 10;
    private const int Rounds = 50;

    public override string Name => "logreg";

    public override long Checksum => 5701802;

    public override double Target => 1.3;

    public override long Kindling(SparkContext sc)
    {
        var points = Numbers(sc, Points).Map(Point).Cache();
        return Descend(
            weights => points.Aggregate(new double[Features], (sum, point) => AddGradient(sum, point, weights), Add));
    }

    public override long Plinq()
    {
        var points = Numbers(Points).Select(i => Point(i)).ToArray();
        return Descend(weights => points.AsParallel().WithDegreeOfParallelism(Threads)
            .Aggregate(() => new double[Features], (sum, point) => AddGradient(sum, point, weights), Add, sum => sum));
    }

    public override long Loop()
    {
        var points = new double[Points][];
        for (var i = 0; i < Points; i++)
            points[i] = Point(i);
        return Descend(weights =>
        {
            var sum = new double[Features];
            foreach (var point in points)
                AddGradient(sum, point, weights);
            return sum;
        });
    }

    private static long Descend(Func<double[], double[]> gradientAt)
    {
        var weights = new double[Features];
        for (var round = 0; round < Rounds; round++)
        {
            var gradient = gradientAt(weights);
            for (var d = 0; d < Features; d++)
                weights[d] -= gradient[d] / Points;
        }

        return (long)Math.Round(weights.Sum() * 1e6);
    }

    private static double[] Point(long i)
    {
        var point = new double[Features + 1];
        var label = point[Features] = i % 2 == 0 ? 1 : -1;
        for (var d = 0; d < Features; d++)
            point[d] = (Mix((i * 10) + d) % 2000 / 1000.0) - 1 + (0.1 * label);
        return point;
    }

    private static double[] AddGradient(double[] sum, double[] point, double[] weights)
    {
        var dot = 0.0;
        for (var d = 0; d < Features; d++)
            dot += weights[d] * point[d];
        var scale = ((1 / (1 + Math.Exp(-point[Features] * dot))) - 1) * point[Features];
        for (var d = 0; d < Features; d++)
            sum[d] += scale * point[d];
        return sum;
    }

    private static double[] Add(double[] sum, double[] more)
    {
        for (var d = 0; d < Features; d++)
            sum[d] += more[d];
        return sum;
    }
}
