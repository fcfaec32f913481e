using Kindling.Serialization;
using static Kindling.Tests.Serialization.Graphs.Trip;

namespace Kindling.Tests.Serialization.Graphs;

public class TravelTests
{
    [Fact]
    public void A_traveller_is_packed_once_and_arrives_once_in_each_copy()
    {
        var traveller = new Traveller(null);
        var outer = new Traveller(traveller);

        var packed = ObjectGraph.Pack(new object[] { outer, traveller, new Func<object>(() => traveller.Packings) });
        var copy = (object[])packed.Unpack("task 1");

        Assert.Equal([outer, traveller], packed.Travellers);
        Assert.Equal(1, traveller.Packings);
        Assert.Same(copy[1], ((Traveller)copy[0]).Payload);
        Assert.Equal("task 1", ((Traveller)copy[1]).Environment);
        Assert.NotSame(copy[1], ((object[])packed.Unpack("task 2"))[1]);
    }

    [Fact]
    public void A_stand_in_is_complete_when_it_arrives()
    {
        var table = new Dictionary<string, int> { ["a"] = 1 };

        var (_, copy) = ToTask((table, new Traveller(table)));

        Assert.Equal(1, copy.CountOnArrival);
    }

    [Fact]
    public void A_record_arrives_without_an_environment() =>
        Assert.Null(((Traveller)ObjectGraph.Copy(new Traveller(1) { Environment = "driver" })!).Environment);

    [Fact]
    public void Nested_travellers_do_not_overflow_a_small_stack()
    {
        var chain = new Traveller(null);
        for (var i = 1; i < 5000; i++)
            chain = new Traveller(chain);

        var thread = new Thread(() => chain = ToTask(chain), 256 << 10);
        thread.Start();
        thread.Join();

        var depth = 0;
        for (var link = chain; link is not null; link = (Traveller?)link.Payload)
            depth++;
        Assert.Equal(5000, depth);
    }

    [Fact]
    public void A_stand_in_that_leads_to_its_own_traveller_is_refused()
    {
        var list = new List<object>();
        list.Add(new Traveller(list));

        Assert.Contains("refers to itself", Refusal(list).Message);
    }

    private sealed class Traveller(object? payload) : ITravels
    {
        public object? Payload => payload;

        public int Packings { get; private set; }

        public object? Environment { get; init; }

        public int? CountOnArrival { get; init; }

        public object Pack()
        {
            Packings++;
            return new StandIn(payload);
        }
    }

    private sealed class StandIn(object? payload) : IArrives
    {
        public object Unpack(object? environment) => new Traveller(payload)
        {
            Environment = environment,
            CountOnArrival = (payload as Dictionary<string, int>)?.Count,
        };
    }
}
