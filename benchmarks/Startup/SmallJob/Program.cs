using Kindling;

using var sc = new SparkContext("local[2]", "small job");
string[] words = ["a", "b", "a", "c", "b", "a"];
var counts = sc.Parallelize(words).Map(word => (word, 1)).ReduceByKey((a, b) => a + b).Collect();
Console.WriteLine(counts.Length);
