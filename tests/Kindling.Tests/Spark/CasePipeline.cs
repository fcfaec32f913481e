using System.Text.Json;

namespace Kindling.Tests.Spark;

/// <summary>Builds the pipeline of a case, and runs its action. The names are those of the fixture.</summary>
internal sealed class CasePipeline<TKey>(SparkContext sc, Func<long, TKey> keyOf, Func<JsonElement, TKey> readKey)
{
    private const long Absent = -7;

    public (TKey Key, long Value)[] Rows(JsonElement rows) => rows.Items(row => (readKey(row[0]), row[1].GetInt64()));

    public Rdd<(TKey Key, long Value)> Build(JsonElement pipeline) => pipeline.GetProperty("steps").EnumerateArray()
        .Aggregate(sc.Parallelize(Rows(pipeline.GetProperty("rows")), pipeline.Int("slices")), Apply);

    public long[] Run(Rdd<(TKey Key, long Value)> rdd, JsonElement action)
    {
        var values = rdd.Values();
        var n = action.OptionalInt("n") ?? 0;
        return action.Text("op") switch
        {
            "count" => [values.Count()],
            "isEmpty" => [values.IsEmpty() ? 1 : 0],
            "take" => values.Take(n),
            "takeOrdered" => values.TakeOrdered(n),
            "top" => values.Top(n),
            "takeSample" => values.TakeSample(action.Flag("withReplacement"), n, action.Long("seed")),
            "reduce" => [values.Reduce(Plus)],
            "treeReduce" => [values.TreeReduce(Plus)],
            "minMax" => [values.Min(), values.Max()],
            "fold" => [values.Fold(n, Plus)],
            "aggregate" => [values.Aggregate((long)n, (x, _) => x + 1, Plus)],
            "countByKey" => [.. rdd.CountByKey().Values.Order()],
            "countByValue" => [.. values.CountByValue().OrderBy(p => p.Key).SelectMany(p => new[] { p.Key, p.Value })],
            "lookup" => [.. rdd.Lookup(keyOf(n)).Order()],
            var op => throw new InvalidDataException($"Unknown action {op}."),
        };
    }

    private static long Plus(long a, long b) => a + b;

    private static long Mod(long value, long m) => ((value % m) + m) % m;

    private static long Mix(long left, long right) => (left * 31) + right;

    private static long Digest(IReadOnlyCollection<long> values) => Mix(values.Sum(), values.Count);

    private static IEnumerable<long> Spread(long value, long m) =>
        Enumerable.Range(0, (int)Mod(value, m)).Select(i => value + i);

    private Rdd<(TKey Key, long Value)> Apply(Rdd<(TKey Key, long Value)> rdd, JsonElement step)
    {
        var toKey = keyOf;
        long a = step.OptionalInt("a") ?? 0, b = step.OptionalInt("b") ?? 0, m = step.OptionalInt("m") ?? 0;
        var n = step.OptionalInt("n");
        return step.Text("op") switch
        {
            var op when step.TryGetProperty("other", out var other) => Combine(op, rdd, Build(other), n),
            "map" => rdd.Map(row => (row.Key, (row.Value * a) + b)),
            "mapValues" => rdd.MapValues(v => (v * a) + b),
            "filter" => rdd.Filter(row => Mod(row.Value, m) != 0),
            "flatMap" => rdd.FlatMap(row => Spread(row.Value, m).Select(v => (row.Key, v))),
            "flatMapValues" => rdd.FlatMapValues(v => Spread(v, m)),
            "keyBy" => rdd.Values().KeyBy(v => toKey(Mod(v, m))),
            "mapPartitionsWithIndex" => rdd.MapPartitionsWithIndex(
                (index, rows) => rows.Select(row => (row.Key, (row.Value * 10) + index)), step.Flag("preserves")),
            "glom" => rdd.Glom().Map(rows => (toKey(rows.Length), rows.Sum(row => row.Value))),
            "sample" => rdd.Sample(step.Flag("withReplacement"), step.Number("fraction"), step.Long("seed")),
            "randomSplit" => rdd.RandomSplit(step.Numbers("weights"), step.Long("seed"))[n!.Value],
            "zipWithIndex" => rdd.ZipWithIndex().Map(row => (row.Key.Key, Mix(row.Key.Value, row.Value))),
            "zipWithUniqueId" => rdd.ZipWithUniqueId().Map(row => (row.Key.Key, Mix(row.Key.Value, row.Value))),
            "zip" => rdd.Zip(rdd.Map(row => row.Value * a)).Map(row => (row.Key.Key, row.Key.Value + row.Value)),
            "distinct" => n is null ? rdd.Distinct() : rdd.Distinct(n.Value),
            "coalesce" => rdd.Coalesce(n!.Value),
            "repartition" => rdd.Repartition(n!.Value),
            "partitionBy" => rdd.PartitionBy(new HashPartitioner<TKey>(n!.Value)),
            "repartitionAndSortWithinPartitions" =>
                rdd.RepartitionAndSortWithinPartitions(new HashPartitioner<TKey>(n!.Value)),
            "reduceByKey" => n is null ? rdd.ReduceByKey(Plus) : rdd.ReduceByKey(Plus, n.Value),
            "foldByKey" => rdd.FoldByKey(a, Math.Max),
            "aggregateByKey" => rdd.AggregateByKey(a, Plus, Plus),
            "combineByKey" => rdd.CombineByKey(List<long> (v) => [v], (list, v) => [.. list, v], (x, y) => [.. x, .. y])
                .MapValues(Digest),
            "groupByKey" => (n is null ? rdd.GroupByKey() : rdd.GroupByKey(n.Value)).MapValues(Digest),
            "sortByKey" => rdd.SortByKey(step.Flag("ascending"), n),
            "sortBy" => rdd.SortBy(row => (row.Value, row.Key), step.Flag("ascending"), 1),
            "persist" => rdd.Persist(
                new[] { StorageLevel.MemoryOnly, StorageLevel.MemoryOnlySer, StorageLevel.DiskOnly }[n!.Value]),
            var op => throw new InvalidDataException($"Unknown step {op}."),
        };
    }

    private static Rdd<(TKey Key, long Value)> Combine(
        string op, Rdd<(TKey Key, long Value)> rdd, Rdd<(TKey Key, long Value)> other, int? n) => op switch
        {
            "union" => rdd.Union(other),
            "intersection" => rdd.Intersection(other),
            "subtract" => rdd.Subtract(other),
            "subtractByKey" => rdd.SubtractByKey(other),
            "cartesian" => rdd.Cartesian(other).Map(row => (row.Key.Key, Mix(row.Key.Value, row.Value.Value))),
            "join" => (n is null ? rdd.Join(other) : rdd.Join(other, n.Value)).MapValues(v => Mix(v.Left, v.Right)),
            "leftOuterJoin" => rdd.LeftOuterJoin(other).MapValues(v => Mix(v.Left, v.Right.GetValueOrDefault(Absent))),
            "rightOuterJoin" =>
                rdd.RightOuterJoin(other).MapValues(v => Mix(v.Left.GetValueOrDefault(Absent), v.Right)),
            "fullOuterJoin" => rdd.FullOuterJoin(other)
                .MapValues(v => Mix(v.Left.GetValueOrDefault(Absent), v.Right.GetValueOrDefault(Absent))),
            "cogroup" => rdd.Cogroup(other).MapValues(v => Mix(Digest(v.Left), Digest(v.Right))),
            _ => throw new InvalidDataException($"Unknown step {op}."),
        };
}
