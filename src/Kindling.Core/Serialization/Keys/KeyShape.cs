using System.Reflection;
using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

internal enum KeyKind
{
    /// <summary>A built-in value that is equal exactly when its bytes are.</summary>
    Bitwise,

    /// <summary>Any other built-in value, strings included.</summary>
    Scalar,

    Nullable,

    Sequence,

    /// <summary>Equal when all its fields are.</summary>
    Composite,

    /// <summary>Only the runtime type can tell.</summary>
    Open,

    /// <summary>Has an equality that cannot be seen into.</summary>
    Opaque,
}

/// <summary>Finds out from a type's metadata what its equality depends on.</summary>
internal static class KeyShape
{
    private const int MaxDepth = 24;
    private const int MaxTypes = 256;

    private const BindingFlags Own = Shape.DeclaredInstance;

    public static KeyKind KindOf(Type type)
    {
        if (Scalars.IsInteger(type))
            return KeyKind.Bitwise;
        if (type == typeof(string) || Scalars.IsFloat(type))
            return KeyKind.Scalar;
        if (KnownTypes.IsItemHolder(type))
            return KeyKind.Composite;
        if (Scalars.IsIntegerWrapper(type) || type == typeof(Guid) || type == typeof(Int128) || type == typeof(UInt128))
            return KeyKind.Bitwise;
        if (type == typeof(decimal) || type == typeof(DateTime) || type == typeof(DateTimeOffset)
            || KnownTypes.IsBigInteger(type))
            return KeyKind.Scalar;
        if (Nullable.GetUnderlyingType(type) is not null)
            return KeyKind.Nullable;
        if (KnownTypes.SequenceItemOf(type) is not null)
            return KeyKind.Sequence;
        if (type.IsInterface || type == typeof(object) || type == typeof(ValueType) || type == typeof(Enum))
            return KeyKind.Open;
        return WhyOpaque(type) is null ? KeyKind.Composite : KeyKind.Opaque;
    }

    /// <summary>Null if every key of the type has a stable hash, or if only its runtime type can tell.</summary>
    public static string? WhyUnstable(Type type) => FirstFault(type, WhyOpaque, [], 0);

    /// <summary>Null unless keys of the type are sure to differ from their copies.</summary>
    public static string? WhyUnmatchable(Type type) => FirstFault(type, WhyCopiesDiffer, [], 0);

    /// <summary>True for a class whose instances equal only themselves.</summary>
    public static bool HasIdentity(Type type) =>
        TreeShape.ComparesByReference(type) && !type.IsAssignableTo(typeof(IEquatable<>).MakeGenericType(type));

    public static string ByReference(Type type) => $"{SourceNames.Of(type)} compares by reference";

    /// <summary>Null if the type's equality is that of all its fields.</summary>
    public static string? WhyOpaque(Type type)
    {
        var why = type.IsValueType ? WhyOpaqueStruct(type) : WhyOpaqueClass(type);
        if (why is not null)
            return why;
        foreach (var field in FieldLayout.FieldsOf(type))
        {
            if (FieldLayout.IsPointer(field.FieldType))
                return $"{NameOf(field)} is a pointer";
            if (FieldLayout.IsNonSerialized(field))
                return $"{NameOf(field)} counts for equality but is [NonSerialized]";
        }

        return null;
    }

    /// <summary>True if the type leads back to itself or to another that does, or is nested as if it did.</summary>
    public static bool IsRecursive(Type type) => IsDeeperThan(type, MaxDepth);

    /// <summary>Turns what would be a stack overflow, which ends the process, into an error of the task.</summary>
    public static void CheckDepth()
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new InvalidOperationException("A key contains itself or is nested too deeply. Use a flat key.");
    }

    private static string NameOf(FieldInfo field) =>
        $"{SourceNames.Of(field)} of {SourceNames.Of(field.DeclaringType!)}";

    private static bool IsDeeperThan(Type type, int depth) =>
        depth == 0 || Array.Exists(PartsOf(type, KindOf(type)), part => IsDeeperThan(part, depth - 1));

    private static Type[] PartsOf(Type type, KeyKind kind) => kind switch
    {
        KeyKind.Nullable => type.GenericTypeArguments,
        KeyKind.Sequence => [KnownTypes.SequenceItemOf(type)!],
        KeyKind.Composite => Array.ConvertAll(FieldLayout.FieldsOf(type), field => field.FieldType),
        _ => [],
    };

    // Subclasses may define equality, and constants such as Colour.Red are never copied. Those are told key by key.
    private static string? WhyCopiesDiffer(Type type) =>
        HasIdentity(type) && !type.IsAbstract && Shape.Of(type).Singletons.Length == 0 ? ByReference(type) : null;

    private static string? FirstFault(Type type, Func<Type, string?> ofOpaque, List<Type> seen, int depth)
    {
        // A generic type can expand for ever. What lies beyond the limits is still refused when a key is hashed.
        if (seen.Contains(type) || depth > MaxDepth || seen.Count == MaxTypes)
            return null;
        seen.Add(type);
        var kind = KindOf(type);
        if (kind == KeyKind.Opaque)
            return ofOpaque(type);
        var parts = PartsOf(type, kind);
        for (var i = 0; i < parts.Length; i++)
        {
            if (FirstFault(parts[i], ofOpaque, seen, depth + 1) is not { } why)
                continue;
            var isNamed = kind == KeyKind.Composite && !KnownTypes.IsItemHolder(type);
            return isNamed ? $"{why} (in {NameOf(FieldLayout.FieldsOf(type)[i])})" : why;
        }

        return null;
    }

    private static string? WhyOpaqueStruct(Type type)
    {
        if (type.IsDefined(typeof(UnsafeValueTypeAttribute)))
            return "a fixed buffer has no equality of its items";
        if (FieldLayout.IsInlineBuffer(type))
            return $"{SourceNames.Of(type)} is an inline buffer, which has no equality of its items";
        var equals = type.GetMethod(nameof(Equals), Own, [typeof(object)]);
        var isEquatable = type.IsAssignableTo(typeof(IEquatable<>).MakeGenericType(type));
        var isPlain = equals is null && !isEquatable;
        return isPlain || (IsGenerated(equals) && HasGeneratedEquals(type)) ? null : HandWritten(type);
    }

    private static string? WhyOpaqueClass(Type type)
    {
        if (SourceNames.IsAnonymous(type))
            return null;
        if (type.GetMethod("<Clone>$", Own) is null)
            return HasIdentity(type) ? ByReference(type) : HandWritten(type);

        // A record's equality includes that of each record it derives from.
        for (var level = type; level != typeof(object); level = level.BaseType!)
        {
            if (!HasGeneratedEquals(level) || !IsGenerated(level.GetProperty("EqualityContract", Own)?.GetMethod))
                return HandWritten(level);
        }

        return null;
    }

    private static bool HasGeneratedEquals(Type type) =>
        IsGenerated(type.GetMethod(nameof(Equals), Own | BindingFlags.ExactBinding, [type]));

    private static bool IsGenerated(MethodInfo? method) =>
        method?.IsDefined(typeof(CompilerGeneratedAttribute)) ?? false;

    private static string HandWritten(Type type) => $"{SourceNames.Of(type)} has a hand-written Equals";
}
