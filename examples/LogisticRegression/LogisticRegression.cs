using Kindling;

namespace Examples;

/// <summary>Fits a classifier by gradient descent. Each round is one pass over the same cached records.</summary>
internal static class LogisticRegression
{
    private const double Step = 5;

    /// <summary>
    /// Labels drawn from a model with known weights. The first feature is always 1, for the intercept.
    /// </summary>
    public static Rdd<(double[] Features, bool Label)> SampleData(SparkContext sc, double[] trueWeights) =>
        sc.Range(0, 4, numSlices: 4).FlatMap(slice =>
        {
            var random = new Random((int)slice);
            return Enumerable.Range(0, 5_000).Select(_ =>
            {
                double[] features = [1, .. trueWeights.Skip(1).Select(_ => (4 * random.NextDouble()) - 2)];
                return (features, random.NextDouble() < Probability(trueWeights, features));
            });
        });

    public static double[] Fit(Rdd<(double[] Features, bool Label)> examples, int rounds)
    {
        var count = examples.Count();
        var weights = new double[examples.First().Features.Length];
        for (var round = 0; round < rounds; round++)
        {
            // Each task adds into its own copy of the zeros, so nothing is allocated for a record.
            var gradient = examples.Aggregate(
                new double[weights.Length],
                (sum, one) => AddTo(sum, Probability(weights, one.Features) - (one.Label ? 1 : 0), one.Features),
                (sum, other) => AddTo(sum, 1, other));
            AddTo(weights, -Step / count, gradient);
        }

        return weights;
    }

    private static double Probability(double[] weights, double[] features)
    {
        var score = 0.0;
        for (var i = 0; i < weights.Length; i++)
            score += weights[i] * features[i];
        return 1 / (1 + Math.Exp(-score));
    }

    private static double[] AddTo(double[] sum, double factor, double[] vector)
    {
        for (var i = 0; i < sum.Length; i++)
            sum[i] += factor * vector[i];
        return sum;
    }
}
