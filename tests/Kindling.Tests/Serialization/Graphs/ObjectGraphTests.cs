using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.CompilerServices;
using Kindling.Serialization;
using static Kindling.Tests.Serialization.Graphs.Trip;

namespace Kindling.Tests.Serialization.Graphs;

public class ObjectGraphTests
{
    [Fact]
    public void Records_written_one_after_another_are_read_back()
    {
        object?[] records =
        [
            null, 1, -2L, 'x', true, double.NaN, 1.50m, "", "lone \ud800", DayOfWeek.Friday, Guid.NewGuid(), (nint)7,
            DateTimeOffset.Now, BigInteger.Pow(7, 99), (1, "a", (int?)null, (long?)2), new { Name = "n", Age = 3 },
            new Point(1, "p"), ((string, int)?)("s", 1), typeof(List<int[]>), typeof(Dictionary<,>), new Version(1, 2),
            typeof(string).GetProperty("Length"), typeof(Array).GetMethod("Empty")!.MakeGenericMethod(typeof(int)),
        ];
        var writer = new ByteWriter();
        foreach (var record in records)
            ObjectGraph.Write(writer, record);

        var reader = new ByteReader(writer.ToArray());
        Assert.Equal(records, records.Select(_ => ObjectGraph.Read(reader)).ToArray());
        Assert.True(reader.AtEnd);
        Assert.Equal(records, records.Select(ObjectGraph.Copy));
    }

    [Fact]
    public void Private_fields_of_every_level_are_copied_without_a_constructor()
    {
        Animal original = new Dog("Rex", ["sit"]);

        var copy = Assert.IsType<Dog>(ObjectGraph.Copy(original));
        ((Dog)original).Tricks.Clear();

        Assert.Equal("Rex", copy.Name);
        Assert.Equal(["sit"], copy.Tricks);
    }

    [Fact]
    public void Arrays_of_any_rank_and_element_keep_their_type_and_bounds()
    {
        var offset = Array.CreateInstance(typeof(string), [2], [5]);
        offset.SetValue("last", 6);
        Array[] arrays =
        [
            Array.Empty<int>(), new[] { 1.5, 2 }, new int?[] { 1, null }, new[] { "a", null }, new[] { (1, "a") },
            new (int, string)?[] { null, (1, "a") }, new[,] { { 1, 2, 3 }, { 4, 5, 6 } }, new int[0, 3], offset,
            new[,] { { "a", "b" }, { "c", "d" } }, new[,] { { (1, "a") }, { (2, "b") } }, new[] { new[] { 1 }, [] },
        ];

        Assert.All(arrays, array =>
        {
            var copy = ByBytes(array);
            Assert.Equal(array.GetType(), copy.GetType());
            Assert.Equal((array.GetLowerBound(0), array.GetLength(0)), (copy.GetLowerBound(0), copy.GetLength(0)));
            Assert.Equal(array.Cast<object>(), copy.Cast<object>());
        });
    }

    [Fact]
    public void Unmanaged_arrays_take_no_more_than_their_memory() =>
        Assert.InRange(ObjectGraph.Pack(new (int, float)[1000]).Bytes.Length, 8000, 8020);

    [Fact]
    public void Cycles_and_shared_references_keep_their_form()
    {
        var first = new Link();
        object box = (first, 1);
        first.Next = new Link { Next = first, Value = box };
        first.Value = box;

        var copy = ByBytes(first);

        Assert.Same(copy, copy.Next!.Next);
        Assert.Same(copy.Value, copy.Next.Value);
        Assert.Same(copy, (((Link, int))copy.Value!).Item1);
    }

    [Fact]
    public void A_million_links_need_no_stack()
    {
        Link? head = null;
        for (var i = 0; i < 1_000_000; i++)
            head = new Link { Next = head };

        var count = 0;
        for (var link = ByBytes(head!); link is not null; link = link.Next)
            count++;

        Assert.Equal(1_000_000, count);
    }

    [Fact]
    public void Collections_that_do_not_hash_work_after_the_trip()
    {
        IEnumerable<int>[] collections =
        [
            new List<int> { 1, 2 }, new LinkedList<int>([1, 2]), new Queue<int>([1, 2]), new Stack<int>([2, 1]),
            new SortedSet<int> { 2, 1 }, new SortedDictionary<int, int> { [1] = 0, [2] = 0 }.Keys,
            ImmutableArray.Create(1, 2), ImmutableList.Create(1, 2), ImmutableSortedSet.Create(2, 1),
            ImmutableQueue.Create(1, 2), new ArraySegment<int>([0, 1, 2], 1, 2), [1, 2],
            new System.Collections.Concurrent.ConcurrentQueue<int>([1, 2]),
            new System.Collections.ObjectModel.ObservableCollection<int>([1, 2]),
            Enumerable.Range(0, 9).Where(x => x < 2).Select(x => x + 1).OrderBy(x => x).Distinct(),
        ];

        Assert.All(collections, collection => Assert.Equal([1, 2], ByBytes(collection).ToArray()));
    }

    [Fact]
    public void A_field_marked_NonSerialized_stays_behind()
    {
        using var stream = new MemoryStream();

        var copy = ByBytes(new WithCache { Kept = 1, Stream = stream, Inner = new() { Kept = 2, Dropped = 3 } });

        Assert.Equal((1, null, 2, 0), (copy.Kept, copy.Stream, copy.Inner.Kept, copy.Inner.Dropped));
    }

    [Fact]
    public void An_exception_keeps_its_type_message_cause_and_stack()
    {
        using var source = new CancellationTokenSource();
        var cause = new OperationCanceledException(source.Token);
        var original = Assert.Throws<ArgumentException>(void () => throw new ArgumentException("bad", "name", cause));
        original.Data["row"] = 3;

        var copy = ByBytes(original);

        Assert.Equal((original.Message, "name", 3), (copy.Message, copy.ParamName, copy.Data["row"]));
        Assert.IsType<OperationCanceledException>(copy.InnerException);
        Assert.Equal(original.StackTrace!.Trim(), copy.StackTrace!.Trim());
    }

    [Fact]
    public void Each_task_gets_its_own_copy_on_any_thread()
    {
        var packed = ObjectGraph.Pack(new Dictionary<string, List<int>> { ["a"] = [0] });

        Parallel.For(0, 200, i =>
        {
            var list = ((Dictionary<string, List<int>>)packed.Unpack(null))["a"];
            list.Add(i);
            Assert.Equal([0, i], list);
        });
    }

    [Fact]
    public void An_inline_array_is_copied_in_full_or_refused()
    {
        var numbers = default(Three<int>);
        numbers[2] = 9;

        var copy = ByBytes(numbers);

        Assert.Equal(9, copy[2]);
        Assert.Contains("ordinary array", Refusal(default(Three<string>)).Message);
    }

    private sealed record Point(int X, string Label);

    private abstract class Animal(string name)
    {
        public string Name => name;
    }

    private sealed class Dog(string name, List<string> tricks) : Animal(name)
    {
        public List<string> Tricks => tricks;
    }

    private sealed class Link
    {
        public Link? Next;
        public object? Value;
    }

    private sealed class WithCache
    {
        public int Kept;
        public Partial Inner;

        [NonSerialized]
        public Stream? Stream;
    }

    private struct Partial
    {
        public int Kept;

        [NonSerialized]
        public int Dropped;
    }

    [InlineArray(3)]
    private struct Three<T>
    {
        private T _first;
    }
}
