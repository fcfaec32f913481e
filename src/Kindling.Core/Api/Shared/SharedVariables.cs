using Kindling.Serialization;

namespace Kindling;

/// <summary>
/// Variables that the driver and tasks share: broadcasts, which tasks read, and accumulators, which they add to.
/// </summary>
public static class SharedVariables
{
    /// <summary>
    /// Takes a copy of a value now, for tasks to share. Later changes to the original do not reach them.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// The value holds something that cannot be copied, such as an RDD.
    /// </exception>
    public static Broadcast<T> Broadcast<T>(this SparkContext sc, T value)
    {
        ArgumentNullException.ThrowIfNull(sc);
        sc.CheckUsable();
        try
        {
            return new(sc, value);
        }
        catch (NotCopyableException error)
        {
            throw new ArgumentException($"The value cannot be broadcast. {error.Message}", nameof(value), error);
        }
    }

    /// <summary>A registered accumulator of whole numbers.</summary>
    public static LongAccumulator LongAccumulator(this SparkContext sc, string? name = null) =>
        Registered(sc, new LongAccumulator(), name);

    /// <summary>A registered accumulator of floating-point numbers.</summary>
    public static DoubleAccumulator DoubleAccumulator(this SparkContext sc, string? name = null) =>
        Registered(sc, new DoubleAccumulator(), name);

    /// <summary>A registered accumulator that gathers items.</summary>
    public static CollectionAccumulator<T> CollectionAccumulator<T>(this SparkContext sc, string? name = null) =>
        Registered(sc, new CollectionAccumulator<T>(), name);

    /// <summary>Lets this context's tasks add to an accumulator.</summary>
    /// <exception cref="InvalidOperationException">It is registered already.</exception>
    public static void Register(this SparkContext sc, AccumulatorV2 acc, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(sc);
        ArgumentNullException.ThrowIfNull(acc);
        sc.CheckUsable();
        sc.Accumulators.Register(acc, name);
    }

    private static T Registered<T>(SparkContext sc, T accumulator, string? name)
        where T : AccumulatorV2
    {
        sc.Register(accumulator, name);
        return accumulator;
    }
}
