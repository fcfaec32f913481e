using System.Collections.Concurrent;
using System.Collections.Immutable;
using Kindling.IO;

namespace Kindling.Formats;

/// <summary>
/// Converts between one .NET type and the plain values that formats read and write: null, scalars, a
/// <see cref="Row"/> for a struct, a collection of objects for a list, and a dictionary of objects for a map.
/// </summary>
internal abstract class Mapper
{
    private static readonly ConcurrentDictionary<Type, Mapper> Cache = new();

    /// <summary>The mapper of <see cref="object"/>, which takes every value as it is.</summary>
    public static Mapper Any => Of<object>();

    public abstract Type Type { get; }

    public abstract bool AcceptsNull { get; }

    /// <summary>The mapper without a nullable around it.</summary>
    public virtual Mapper Underlying => this;

    /// <summary>What is wanted of a list's elements or a map's values.</summary>
    public virtual Mapper Element => Any;

    /// <summary>What is wanted of a map's keys.</summary>
    public virtual Mapper Key => Any;

    /// <summary>The kind of column, which unlike <see cref="Describe"/> exists for recursive types too.</summary>
    public abstract TypeKind Kind { get; }

    protected string TypeName => TypeNames.Of(Type);

    public static Mapper Of(Type type) => Cache.GetOrAdd(type, MapperChoice.Create);

    public static Mapper<T> Of<T>() => Mapper<T>.Instance;

    /// <summary>The type of the column that is written for this .NET type.</summary>
    public virtual DataType Describe(int depth) => new(Kind);

    /// <summary>What is wanted of each field of a struct; null where a field need not be read.</summary>
    public virtual Mapper?[] Select(ImmutableArray<string> names) => [.. names.Select(_ => Any)];

    /// <summary>The plain value of an instance of the type.</summary>
    public object? ToValue(object? instance, int depth = 0) => instance is null ? null : Lower(instance, depth);

    /// <summary>An instance of <see cref="Underlying"/>, or null.</summary>
    public virtual object? Unwrap(object? instance) => instance;

    public abstract object? FromBoxed(object? value);

    public abstract Slot NewSlot();

    protected abstract object? Lower(object instance, int depth);
}

internal abstract class Mapper<T> : Mapper
{
    public static Mapper<T> Instance => field ??= (Mapper<T>)Of(Own);

    public sealed override Type Type => typeof(T);

    public override bool AcceptsNull => default(T) is null;

    private static Type Own => typeof(T);

    /// <summary>The instance for a plain value. What the type cannot hold exactly is refused.</summary>
    public T From(object? value) => value switch
    {
        T same => same,
        null when AcceptsNull => default!,
        null => throw MismatchException.Expected(TypeName, null, $"If that is allowed, make the type {TypeName}?"),
        _ => Raise(value),
    };

    /// <summary>The instance for a cell of UTF-8 text.</summary>
    public virtual T Parse(ReadOnlySpan<byte> text, TextFormatOptions options) => From(Utf8Text.Decode(text));

    public sealed override object? FromBoxed(object? value) => From(value);

    public override Slot NewSlot() => new Slot<T>(this);

    protected virtual T Raise(object value) => throw MismatchException.Expected(TypeName, value);
}
