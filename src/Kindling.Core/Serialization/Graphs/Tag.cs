namespace Kindling.Serialization;

/// <summary>
/// What follows where a reference is written. A graph is its root reference, then the contents of the objects in the
/// order they were met, then a zero. A reference carries only enough to allocate its object, so neither cycles nor
/// long chains need recursion.
/// </summary>
internal enum Tag : byte
{
    Null,

    /// <summary>The number of an object met before.</summary>
    Known,

    /// <summary>A length and UTF-16 code units.</summary>
    String,

    /// <summary>A type; the fields follow later.</summary>
    Object,

    /// <summary>A type and the memory of a boxed value that holds no references.</summary>
    Raw,

    /// <summary>A type and bounds; elements that hold no references follow at once, others later.</summary>
    Array,

    /// <summary>A delegate type, a method and a reference to the target.</summary>
    Delegate,

    /// <summary>A count and references to delegates.</summary>
    Multicast,

    /// <summary>The id of a type or member that is itself the value.</summary>
    Symbol,

    /// <summary>A type, which of its static fields holds the object, and the values that it must have.</summary>
    Singleton,

    /// <summary>A graph of its own, whose root takes the place of the object.</summary>
    StandIn,

    /// <summary>The number of a stand-in met before.</summary>
    KnownStandIn,

    /// <summary>The length of a stand-in's graph, which is read only if the process lacks the value.</summary>
    Shared,
}
