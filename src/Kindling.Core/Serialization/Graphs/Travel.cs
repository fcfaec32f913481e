namespace Kindling.Serialization;

/// <summary>An object that is written as a stand-in: an accumulator, a broadcast, a spilled group.</summary>
internal interface ITravels
{
    /// <summary>
    /// Makes the stand-in, once for each graph. It is written as a graph of its own, so that it is complete when it
    /// arrives: of the objects it points to, only other travellers keep their identity with the graph around it.
    /// </summary>
    object Pack();
}

/// <summary>A stand-in, which turns into another object once its fields are read.</summary>
internal interface IArrives
{
    /// <summary>Makes the object that takes the stand-in's place. The environment is null for a record.</summary>
    object Unpack(object? environment);
}

/// <summary>An object that user code cannot use inside a task.</summary>
internal interface IDriverOnly
{
    /// <summary>Whether it may be part of a stage's graph, as long as no delegate leads to it.</summary>
    bool MayTravelOutsideClosures { get; }

    /// <summary>Why it is refused, with the way out.</summary>
    string Refusal { get; }
}
