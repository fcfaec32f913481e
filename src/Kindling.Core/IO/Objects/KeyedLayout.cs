using MessagePack;

namespace Kindling.IO;

/// <summary>A set or a dictionary, as the number of its comparer and an array of its items.</summary>
/// <param name="build">Makes the collection from its items and a comparer, which is null for the default.</param>
/// <param name="comparerOf">A collection's comparer, or null if it does not show it.</param>
internal sealed class KeyedLayout<TCollection, TItem, TKey>(
    Func<TItem[], object?, TCollection> build, Func<TCollection, object?> comparerOf)
    : SequenceLayout<TCollection, TItem>(items => build(items, null))
    where TCollection : IEnumerable<TItem>
{
    // The places in this list are stored.
    private readonly object?[] _comparers = typeof(TKey) != typeof(string)
        ? [null]
        :
        [
            null, StringComparer.Ordinal, StringComparer.OrdinalIgnoreCase, StringComparer.InvariantCulture,
            StringComparer.InvariantCultureIgnoreCase,
        ];

    // An interface comes back as a hash table, and a user's Equals need not agree with their CompareTo.
    private static bool MayBeSorted =>
        !typeof(TCollection).IsInterface || ScalarLayouts.Find(typeof(TKey)) is not null;

    protected override void WriteValue(ref MessagePackWriter writer, TCollection value, int depth)
    {
        writer.WriteArrayHeader(2);
        writer.Write(NumberOfComparer(value));
        base.WriteValue(ref writer, value, depth);
    }

    protected override TCollection ReadValue(ref MessagePackReader reader, int depth)
    {
        ExpectArray(ref reader, 2);
        Expect(ref reader, MessagePackType.Integer);
        var number = reader.ReadInt32();
        if (number < 0 || number >= _comparers.Length)
            throw Mismatch($"the comparer number {number}");
        var items = ReadItems(ref reader, depth);
        var collection = build(items, _comparers[number]);
        return collection.Count() == items.Length ? collection : throw Mismatch("keys that are now equal");
    }

    private int NumberOfComparer(TCollection collection)
    {
        var comparer = comparerOf(collection);
        if (comparer == EqualityComparer<TKey>.Default || (comparer == Comparer<TKey>.Default && MayBeSorted))
            return 0;
        var number = Array.IndexOf(_comparers, comparer);
        return number > 0 ? number : throw new NotSupportedException(
            $"An object file cannot store the comparer of a {TypeNames.Of(collection.GetType())}. " +
            "Copy the items to an array, or use the default comparer or an ordinal or invariant StringComparer.");
    }
}
