namespace Kindling.Events;

/// <summary>The first event of an application, which only the UI and the event log get.</summary>
internal sealed class ApplicationStarted : SparkListenerEvent
{
    public string Id { get; init; } = "";

    public string Name { get; init; } = "";

    public string User { get; init; } = "";

    /// <summary>Kindling or, in a log of Spark's, Spark.</summary>
    public string Engine { get; init; } = "Kindling";

    public string Version { get; init; } = "";

    /// <summary>Tables of settings and properties, under the names that Spark's event log gives them.</summary>
    public Dictionary<string, Dictionary<string, string>> Environment { get; init; } = [];

    internal override void Deliver(SparkListener listener) => listener.OnApplicationStart(this);
}

/// <summary>An RDD is no longer kept.</summary>
internal sealed class RddUnpersisted : SparkListenerEvent
{
    public int RddId { get; init; }

    internal override void Deliver(SparkListener listener) => listener.OnUnpersist(this);
}

/// <summary>Stands for events that were dropped because their reader could not keep up.</summary>
internal sealed class EventsDropped : SparkListenerEvent
{
    public long Count { get; init; }

    internal override void Deliver(SparkListener listener) => listener.OnEventsDropped(this);
}

/// <summary>What one task added to a named accumulator, and the driver's value after that.</summary>
internal sealed record Accumulable(long Id, string Name, string Update, string Value);
