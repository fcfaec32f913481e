using Examples;
using Kindling;

using var sc = new SparkContext();
foreach (var centre in KMeans.Cluster(KMeans.SamplePoints(sc).Cache(), k: 3))
    Console.WriteLine($"{centre:F2}");
