using Kindling.Serialization;

namespace Kindling.Tests.Serialization.Records;

public class HeapSizeTests
{
    [Fact]
    public void The_estimate_is_near_what_the_runtime_allocates()
    {
        AssertNear(() => new string('x', 100));
        AssertNear(() => (1, new long[1000]));
        AssertNear(() => new Employee(new string('x', 9), 1, new byte[3]));
        AssertNear<Person>(() => new Employee(new string('x', 9), 1, new byte[3]));
        AssertNear(() => new List<int>(1000) { 1 });
        AssertNear(() => new Dictionary<int, string>(1000) { [1] = new('x', 500) });
        AssertNear(() => new string[20, 20]);
        AssertNear(() => Fill(i => new Person(new string('x', i % 2 * 20 + 1), i)));
        AssertNear<object>(() => Fill(i => (i, new string('x', i % 50 + 1))));
        AssertNear<IReadOnlyCollection<Figure>>(() => Fill<Figure>(i => new Circle(i)));
    }

    [Fact]
    public void Nulls_and_plain_values_refer_to_nothing()
    {
        Assert.Equal(0, Codec<(long, Guid)>.Instance.HeapSize(default));
        Assert.Equal(0, Codec<(string?, int[]?, object?)>.Instance.HeapSize(default));
    }

    [Fact]
    public void A_cycle_counts_each_object_once()
    {
        var first = new Node();
        first.Next = new Node { Next = first };
        Assert.Equal(48, Codec<Node>.Instance.HeapSize(first));
    }

    [Fact]
    public void What_all_items_of_a_graph_share_counts_once()
    {
        var table = new byte[1_000_000];
        var size = Codec<object>.Instance.HeapSize(Fill(i => Tuple.Create(i, table)));
        Assert.InRange(size, table.Length, 2 * table.Length);
    }

    private static T[] Fill<T>(Func<int, T> make)
    {
        var items = new T[5000];
        for (var i = 0; i < items.Length; i++)
            items[i] = make(i);
        return items;
    }

    private static void AssertNear<T>(Func<T> make)
    {
        make();
        var before = GC.GetAllocatedBytesForCurrentThread();
        var value = make();
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        Assert.InRange(Codec<T>.Instance.HeapSize(value), 0.8 * allocated, 1.2 * allocated);
    }
}
