using Kindling.Serialization;

namespace Kindling.Shuffle;

/// <summary>An order of keys: a user's comparer or the default, in either direction.</summary>
internal sealed record Ordering<TKey>
{
    private readonly IComparer<TKey>? _custom;

    /// <exception cref="ArgumentException">The type has no order of its own, and no comparer was given.</exception>
    public Ordering(IComparer<TKey>? comparer, bool ascending = true)
    {
        if (comparer is null && KeyOrder<TKey>.Instance.WhyUnordered is { } reason)
        {
            throw new ArgumentException(
                $"These values have no order: {reason}. Pass a comparer, or order by a tuple of their members.");
        }

        _custom = typeof(TKey) == typeof(string) && ReferenceEquals(comparer, StringComparer.Ordinal) ? null : comparer;
        Ascending = ascending;
    }

    public bool Ascending { get; }

    /// <summary>The ascending order.</summary>
    public IComparer<TKey> Comparer => _custom ?? KeyOrder<TKey>.Instance;

    /// <summary>How many 64-bit prefixes a key has for radix sorting. A user's comparer gives none.</summary>
    public int PrefixLevels => _custom is null ? KeyOrder<TKey>.Instance.PrefixLevels : 0;

    /// <summary>Whether keys with all prefixes equal are equal.</summary>
    public bool PrefixIsExact => _custom is null && KeyOrder<TKey>.Instance.PrefixIsExact;

    public int Compare(TKey a, TKey b) => Ascending ? Comparer.Compare(a, b) : Comparer.Compare(b, a);

    public ulong Prefix(TKey key, int level) =>
        KeyOrder<TKey>.Instance.Prefix(key, level) ^ (Ascending ? 0 : ulong.MaxValue);
}
