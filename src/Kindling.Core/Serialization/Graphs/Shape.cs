using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Kindling.Serialization;

/// <summary>How the values of one type are copied.</summary>
internal sealed class Shape
{
    public const BindingFlags DeclaredInstance =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    // A Hashtable may be read while one thread writes to it.
    private static readonly Hashtable Cache = [];

    // Fields and not properties: each accessor would be one more method to compile when a program starts.
    public readonly Type Type;
    public readonly long Id;

    /// <summary>The fields that are copied, in an order that is the same in every process.</summary>
    public readonly Slot[] Slots = [];

    /// <summary>The size of a value that is copied as raw memory; zero for any other.</summary>
    public readonly int RawSize;

    /// <summary>The shape of an array's elements or of a nullable's value, if these are structs.</summary>
    public readonly Shape? Element;

    public readonly bool IsArray;
    public readonly bool IsNullable;
    public readonly bool IsFramework;
    public readonly bool IsDisplayClass;
    public readonly bool HasFinalizer;

    /// <summary>Whether an instance can be copied without the fields that a delegate cannot reach.</summary>
    public readonly bool IsPrunable;

    /// <summary>Why instances cannot be copied, with the way out.</summary>
    public readonly string? Refusal;

    /// <summary>How an instance is rebuilt, if it is a hash-based collection.</summary>
    public readonly HashedKind? Hashed;

    /// <summary>Which stand-in may take the place of an instance.</summary>
    public readonly Substitute Substitute;

    /// <summary>The static fields whose instances of this type keep their identity.</summary>
    public readonly FieldInfo[] Singletons = [];

    private Shape(Type type)
    {
        Type = type;
        Id = SymbolTable.IdOf(type);
        IsArray = type.IsArray;
        if (IsArray)
        {
            var element = type.GetElementType()!;
            Element = element.IsValueType ? Of(element) : null;
            Refusal = element.IsPointer || element.IsFunctionPointer ? Refusals.Pointer : Element?.Refusal;
            return;
        }

        if (type.IsPrimitive || type.IsEnum)
        {
            RawSize = RuntimeHelpers.SizeOf(type.TypeHandle);
            return;
        }

        if (type.IsSubclassOf(typeof(Delegate)))
            return;

        IsFramework = IsFrameworkType(type);
        IsDisplayClass = SourceNames.IsDisplayClass(type);
        var isComplete = true;
        var slots = new List<Slot>();
        for (var level = type; level != typeof(object) && level != typeof(ValueType); level = level.BaseType!)
        {
            if (IsFrameworkType(level))
            {
                Refusal ??= Refusals.For(level);
                Hashed ??= HashedKind.For(level, type);
                if (Substitute == Substitute.None)
                    Substitute = StandIns.KindOf(level, type);
            }

            HasFinalizer |= level.GetMethod("Finalize", DeclaredInstance, Type.EmptyTypes) is { IsVirtual: true };
            if (Hashed is null)
                isComplete &= Slot.AddDeclared(level, HasFinalizer || type.IsAssignableTo(typeof(IDisposable)), slots);
        }

        Slots = Hashed is { CoversSubclasses: true } ? [] : slots.ToArray();
        IsPrunable = !IsFramework && !type.IsValueType && Refusal is null && Hashed is null
            && Substitute == Substitute.None && !SourceNames.IsStateMachine(type);
        if (Hashed is not null && Refusals.HashesByItself(type))
            Refusal = Refusals.CustomHashtable;
        if (!type.IsValueType)
        {
            Singletons = Singleton.FieldsOf(this);
            return;
        }

        Element = Nullable.GetUnderlyingType(type) is { } underlying ? Of(underlying) : null;
        IsNullable = Element is not null;
        foreach (var slot in Slots)
            isComplete &= slot.Struct is { RawSize: > 0 } && !slot.IsNative;
        if (isComplete && Refusal is null)
            RawSize = RuntimeHelpers.SizeOf(type.TypeHandle);
        else if (Slots.Length == 1 && type.IsDefined(typeof(InlineArrayAttribute), inherit: false))
            Refusal = Refusals.InlineArray;
    }

    public static Shape Of(Type type)
    {
        if (Cache[type] is Shape known)
            return known;
        var shape = new Shape(type);
        lock (Cache)
            return (Shape)(Cache[type] ??= shape);
    }

    /// <summary>Whether a type is one of .NET's own, whose private state no user chose.</summary>
    public static bool IsFrameworkType(Type type) =>
        type.Namespace is { } name
        && (name == "System"
            || name.StartsWith("System.", StringComparison.Ordinal)
            || name.StartsWith("Microsoft.Extensions.", StringComparison.Ordinal));

    /// <summary>The fields of a type in the order of their declaration, which reflection does not promise.</summary>
    public static FieldInfo[] FieldsOf(Type type, BindingFlags flags)
    {
        var fields = type.GetFields(flags);
        Array.Sort(fields, static (one, other) => one.MetadataToken - other.MetadataToken);
        return fields;
    }

    /// <summary>An instance with no field set. It owns nothing, so it is never finalised.</summary>
    public object Allocate()
    {
        var instance = RuntimeHelpers.GetUninitializedObject(Type);
#pragma warning disable CA1816 // The rule is about Dispose; this is a partial copy that a finalizer could trip over.
        if (HasFinalizer)
            GC.SuppressFinalize(instance);
#pragma warning restore CA1816
        return instance;
    }
}
