using Examples;
using Kindling;

using var sc = new SparkContext();
Console.WriteLine($"Pi is roughly {Pi.Estimate(sc, slices: 10, dartsPerSlice: 1_000_000):F4}");
