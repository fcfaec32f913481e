namespace Kindling.Serialization;

/// <summary>A key with reference equality or a hand-written <c>Equals</c>, which has no stable hash.</summary>
internal sealed class OpaqueKey<T> : KeyTraits<T>
{
    private readonly bool _hasIdentity = KeyShape.HasIdentity(typeof(T));

    public OpaqueKey() => WhyUnstable = KeyShape.WhyOpaque(typeof(T));

    public override int StableHash(T key) => throw Unstable(WhyUnstable);

    public override bool Equals(T? a, T? b) => EqualityComparer<T>.Default.Equals(a, b);

    public override ulong Hash(T key)
    {
        if (key is null)
            return Hashing.Seed;
        if (_hasIdentity && DiffersFromItsCopy(key))
            throw new InvalidOperationException(Unmatchable(KeyShape.ByReference(key.GetType())));
        return Hashing.Mix((uint)EqualityComparer<T>.Default.GetHashCode(key));
    }

    // A hand-written Equals may accept objects of other types.
    public override bool EqualsBoxed(object a, object b) =>
        a.GetType() == b.GetType() ? Equals((T)a, (T)b) : a.Equals(b);

    private static bool DiffersFromItsCopy(object key) =>
        Singleton.IndexOf(Shape.Of(key.GetType()), key) < 0 && TreeShape.ComparesByReference(key.GetType());
}

/// <summary>A key declared as an object, an interface or an abstract record, which goes by its runtime type.</summary>
internal sealed class RuntimeKey<T> : KeyTraits<T>
{
    private readonly OpaqueKey<object> _bare = new();

    public RuntimeKey() => WhyUnstable = KeyShape.WhyUnstable(typeof(T));

    public override int StableHash(T key) => key is null ? 0 : TraitsOf(key).StableHashBoxed(key);

    public override bool Equals(T? a, T? b) =>
        ReferenceEquals(a, b) || (a is not null && b is not null && TraitsOf(a).EqualsBoxed(a, b));

    public override ulong Hash(T key) => key is null ? Hashing.Seed : TraitsOf(key).HashBoxed(key);

    private KeyTraits TraitsOf(object key)
    {
        KeyShape.CheckDepth();
        return key.GetType() == typeof(object) ? _bare : For(key.GetType());
    }
}

/// <summary>A part of a recursive key, whose traits cannot be looked up until those of the whole exist.</summary>
internal sealed class DeferredKey<T> : KeyTraits<T>
{
    public DeferredKey() => WhyUnstable = KeyShape.WhyUnstable(typeof(T));

    private static KeyTraits<T> Target
    {
        get
        {
            KeyShape.CheckDepth();
            return Instance;
        }
    }

    public override int StableHash(T key) => Target.StableHash(key);

    public override bool Equals(T? a, T? b) => Target.Equals(a, b);

    public override ulong Hash(T key) => Target.Hash(key);
}
