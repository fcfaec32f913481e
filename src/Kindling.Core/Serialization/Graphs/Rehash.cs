namespace Kindling.Serialization;

/// <summary>A hash-based collection that waits until its keys are read.</summary>
internal sealed class Rehash(HashedKind kind, object shell, object?[] contents)
{
    private bool _isFilled;
    private long _fingerprint;
    private Exception? _failure;

    private bool IsSelfContained => kind.IsSelfContained(contents);

    /// <summary>
    /// Fills the collections of a graph. The hash of a key may depend on another of them (a set of sets, a comparer
    /// with a table), so those with such keys are filled again until no hash changes.
    /// </summary>
    public static void All(List<Rehash> collections)
    {
        // Inner collections are mostly met after outer ones.
        collections.Reverse();
        var dependent = new List<Rehash>();
        foreach (var collection in collections)
        {
            if (collection.IsSelfContained)
                collection.TryFill(watchHashes: false);
            else
                dependent.Add(collection);
        }

        // Each round settles at least one, unless hashes are not repeatable at all.
        var changed = true;
        for (var round = 0; changed && round < dependent.Count; round++)
        {
            changed = false;
            foreach (var collection in dependent)
                changed |= collection.TryFill(watchHashes: dependent.Count > 1);
        }

        foreach (var collection in collections)
            collection.ThrowIfFailed();
    }

    private bool TryFill(bool watchHashes)
    {
        try
        {
            var fingerprint = watchHashes ? kind.Fingerprint(contents) : 0;
            if (_isFilled && fingerprint == _fingerprint)
                return false;
            kind.Fill(shell, contents);
            _fingerprint = fingerprint;
            _failure = null;
            _isFilled = true;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // A key's code may have met a collection that is still empty.
            _failure = failure;
            _isFilled = false;
        }

        return _isFilled;
    }

    private void ThrowIfFailed()
    {
        if (_failure is null)
            return;
        throw new NotCopyableException(
            $"A copy of a {SourceNames.Of(shell.GetType())} could not be filled: {_failure.Message} Keys must not " +
            "change once they are added, nor depend on fields marked [NonSerialized].",
            cause: _failure);
    }
}
