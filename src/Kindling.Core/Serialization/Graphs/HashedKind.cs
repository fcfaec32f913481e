using System.Reflection;
using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>
/// A kind of collection that is laid out by hash codes. These differ between processes, and between an object and its
/// copy, so the collection travels as its contents and is built anew.
/// </summary>
internal abstract class HashedKind
{
    private FieldInfo[] _fields = [];

    /// <summary>Whether subclasses are the collection's own variants, with no state that a user added.</summary>
    public virtual bool CoversSubclasses => false;

    /// <summary>The kind of <paramref name="type"/>, judged by one of its bases or itself; null if none.</summary>
    public static HashedKind? For(Type level, Type type)
    {
        var space = level.Namespace!;
        return space == "System.Linq" || space.StartsWith("System.Collections", StringComparison.Ordinal)
            ? Create(level, type)
            : null;
    }

    /// <summary>The comparer, an array of the keys, and whatever else <see cref="Fill"/> needs.</summary>
    public abstract object?[] ContentsOf(object collection);

    /// <summary>Whether the keys' hashes and equality cannot depend on another collection.</summary>
    public abstract bool IsSelfContained(object?[] contents);

    /// <summary>A number that changes when the hash of a key does.</summary>
    public abstract long Fingerprint(object?[] contents);

    /// <summary>
    /// Makes an allocated instance hold the contents. Others already point to it, so a new collection is built and
    /// its fields are moved over; that also serves subclasses and collections that are immutable.
    /// </summary>
    public void Fill(object shell, object?[] contents)
    {
        var built = Build(contents);
        foreach (var field in _fields)
            field.SetValue(shell, field.GetValue(built));
    }

    protected abstract object Build(object?[] contents);

    private static HashedKind? Create(Type level, Type type)
    {
        var name = level.IsNested ? level.DeclaringType!.Name + "+" + level.Name : level.Name;
        if (HashedKinds.Find(name) is not { } definition)
            return null;

        var closed = level.IsGenericType ? definition.MakeGenericType(level.GetGenericArguments()) : definition;
        var kind = (HashedKind)Activator.CreateInstance(closed)!;
        var fields = new List<FieldInfo>();
        for (var owner = kind.CoversSubclasses ? type : level; owner is not null; owner = owner.BaseType)
            fields.AddRange(owner.GetFields(Shape.DeclaredInstance));
        kind._fields = fields.ToArray();
        return kind;
    }
}

/// <summary>A kind of collection with keys of one type.</summary>
internal abstract class HashedKind<TKey> : HashedKind
{
    public override bool IsSelfContained(object?[] contents) =>
        (typeof(TKey) == typeof(string) || !RuntimeHelpers.IsReferenceOrContainsReferences<TKey>())
        && (contents[0] is StringComparer or null || ReferenceEquals(contents[0], EqualityComparer<TKey>.Default));

    public override long Fingerprint(object?[] contents)
    {
        var comparer = ComparerOf(contents) ?? EqualityComparer<TKey>.Default;
        var sum = 0L;
        foreach (var key in KeysOf(contents))
            sum = unchecked((sum * 31) + (key is null ? 0 : comparer.GetHashCode(key)));
        return sum;
    }

    protected static TKey[] KeysOf(object?[] contents) => (TKey[])contents[1]!;

    /// <summary>Guards against losing entries whose keys have become equal.</summary>
    protected static void ExpectAll(int count, object?[] contents)
    {
        if (count != KeysOf(contents).Length)
            throw new ArgumentException("Two of its keys are equal.");
    }

    protected virtual IEqualityComparer<TKey>? ComparerOf(object?[] contents) => (IEqualityComparer<TKey>?)contents[0];
}
