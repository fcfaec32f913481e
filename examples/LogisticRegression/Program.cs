using Examples;
using Kindling;

using var sc = new SparkContext();
var examples = LogisticRegression.SampleData(sc, trueWeights: [0.5, 2, -1]).Cache();
var weights = LogisticRegression.Fit(examples, rounds: 50);
Console.WriteLine($"Weights: {string.Join("  ", weights.Select(weight => $"{weight:F2}"))}");
