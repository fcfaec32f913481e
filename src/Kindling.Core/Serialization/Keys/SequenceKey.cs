using System.Collections;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kindling.Serialization;

/// <summary>Arrays, lists and groups, by their items in order.</summary>
internal sealed class SequenceKey<T, TItem> : KeyTraits<T?>
    where T : class, IEnumerable<TItem>
{
    private readonly KeyTraits<TItem> _items = KeyChoice.ForPart<TItem>();

    public SequenceKey()
    {
        WhyUnstable = _items.WhyUnstable;

        // Equal lists can be of different classes, which decoding could not restore.
        MayEncode = typeof(T).IsArray && _items.MayEncode;
    }

    public override int StableHash(T? key)
    {
        if (key is null)
            return 0;
        if (key is not TItem[] && key is IReadOnlySet<TItem> or ISet<TItem> or IDictionary)
            throw Unstable(KeyShape.ByReference(key.GetType()));
        var items = Sequence.ItemsOf(key);
        if (FitsInBytes(items))
            return Hashing.ToStable(Hashing.OfBytes(BytesOf(items)));
        var state = Hashing.Seed + (ulong)items.Length;
        foreach (var item in items)
            state = Hashing.Chain(state, (uint)_items.StableHash(item));
        return Hashing.ToStable(state);
    }

    public override bool Equals(T? a, T? b)
    {
        if (ReferenceEquals(a, b) || a is null || b is null)
            return ReferenceEquals(a, b);
        var left = Sequence.ItemsOf(a);
        var right = Sequence.ItemsOf(b);
        if (left.Length != right.Length)
            return false;
        if (FitsInBytes(left))
            return BytesOf(left).SequenceEqual(BytesOf(right));
        for (var i = 0; i < left.Length; i++)
        {
            if (!_items.Equals(left[i], right[i]))
                return false;
        }

        return true;
    }

    public override ulong Hash(T? key)
    {
        if (key is null)
            return Hashing.Seed;
        var items = Sequence.ItemsOf(key);
        if (FitsInBytes(items))
            return Hashing.OfBytes(BytesOf(items));
        var state = (ulong)items.Length;
        foreach (var item in items)
            state = Hashing.Chain(state, _items.Hash(item));
        return Hashing.Mix(state);
    }

    public override bool TryEncode(ByteWriter writer, T? key)
    {
        if (!MayEncode)
            return false;
        var start = writer.Length;
        var items = new ReadOnlySpan<TItem>(Unsafe.As<TItem[]>(key));
        writer.WriteCount(key is null ? 0 : items.Length + 1);
        if (_items.IsBitwise)
        {
            writer.WriteItems(items);
            return true;
        }

        foreach (var item in items)
        {
            if (!_items.TryEncode(writer, item))
            {
                writer.Length = start;
                return false;
            }
        }

        return true;
    }

    public override T? Decode(ByteReader reader)
    {
        var length = reader.ReadCount() - 1;
        if (length < 0)
            return null;
        var items = new TItem[length];
        if (_items.IsBitwise)
        {
            reader.ReadItems<TItem>(items);
        }
        else
        {
            for (var i = 0; i < length; i++)
                items[i] = _items.Decode(reader);
        }

        return (T)(object)items;
    }

    private static ReadOnlySpan<byte> BytesOf(ReadOnlySpan<TItem> items) => FieldLayout.Bytes(
        ref Unsafe.As<TItem, byte>(ref MemoryMarshal.GetReference(items)), items.Length * Unsafe.SizeOf<TItem>());

    private bool FitsInBytes(ReadOnlySpan<TItem> items) =>
        _items.IsBitwise && items.Length <= int.MaxValue / Unsafe.SizeOf<TItem>();
}
