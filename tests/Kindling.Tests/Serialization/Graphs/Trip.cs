using Kindling.Serialization;

namespace Kindling.Tests.Serialization.Graphs;

/// <summary>Sends values the way that the engine does.</summary>
internal static class Trip
{
    /// <summary>What a task of this process gets.</summary>
    public static T ToTask<T>(T value)
        where T : notnull => (T)ObjectGraph.Pack(value).Unpack(null);

    /// <summary>What is made from the bytes alone, with nothing shared.</summary>
    public static T ByBytes<T>(T value)
        where T : notnull => (T)new PackedGraph(ObjectGraph.Pack(value).Bytes).Unpack(null);

    /// <summary>A function as an operator takes it and a task gets it.</summary>
    public static T Ship<T>(T function)
        where T : Delegate => ToTask(Closure.Capture(function));

    public static NotCopyableException Refusal(object value) =>
        Assert.Throws<NotCopyableException>(() => ObjectGraph.Pack(value));
}
