using System.Reflection;

namespace Kindling.Serialization;

/// <summary>A field that is copied.</summary>
internal sealed class Slot
{
    // FieldAttributes.NotSerialized, whose name is obsolete although [NonSerialized] is not.
    private const FieldAttributes NonSerialized = (FieldAttributes)0x80;

    public readonly FieldInfo Field;

    /// <summary>The shape of the field's type if that is a struct; null for a reference.</summary>
    public readonly Shape? Struct;

    /// <summary>Whether the field holds an address or a handle, so that only zero can be copied.</summary>
    public readonly bool IsNative;

    /// <summary>Whether the compiler made the field to lead to an outer scope or to <c>this</c>.</summary>
    public readonly bool IsScopeLink;

    private readonly bool _isOfException;

    private Slot(FieldInfo field, bool ownsResources)
    {
        var type = field.FieldType;
        var owner = field.DeclaringType!;
        Field = field;
        Struct = type.IsValueType ? Shape.Of(type) : null;
        IsScopeLink = SourceNames.IsScopeLink(field);
        _isOfException = owner == typeof(Exception);

        // Elsewhere, as in a captured variable or a tuple, an nint is a number like any other.
        IsNative = type.IsPointer || type.IsFunctionPointer
            || ((type == typeof(nint) || type == typeof(nuint))
                && (ownsResources || (Shape.IsFrameworkType(owner) && !owner.IsGenericType)));
    }

    /// <summary>Adds the fields that a type itself declares, and tells whether none was left out.</summary>
    public static bool AddDeclared(Type type, bool ownsResources, List<Slot> slots)
    {
        var isComplete = true;
        foreach (var field in Shape.FieldsOf(type, Shape.DeclaredInstance))
        {
            if (IsLeftOut(field, type))
                isComplete = false;
            else
                slots.Add(new Slot(field, ownsResources));
        }

        return isComplete;
    }

    public object? Get(object owner) => _isOfException ? GetOfException((Exception)owner) : Field.GetValue(owner);

    /// <summary>Whether a native field points nowhere.</summary>
    public unsafe bool IsZero(object owner) => Field.GetValue(owner) switch
    {
        nint address => address == 0,
        nuint address => address == 0,
        var pointer => Pointer.Unbox(pointer!) is null,
    };

    private static bool IsLeftOut(FieldInfo field, Type owner)
    {
        // The other fields of Exception describe stack frames by their addresses.
        if (owner == typeof(Exception))
        {
            return field.Name is not
                ("_message" or "_data" or "_innerException" or "_helpURL" or "_source" or "_HResult"
                or "_remoteStackTraceString");
        }

        if ((field.Attributes & NonSerialized) == 0)
            return SourceNames.IsDelegateCache(field);

        // .NET's own types restore such fields in callbacks that are not run here, unless they are events or the
        // tokens and tasks of an exception.
        return !Shape.IsFrameworkType(owner)
            || field.FieldType.IsSubclassOf(typeof(Delegate))
            || owner.IsSubclassOf(typeof(Exception));
    }

    private object? GetOfException(Exception exception) => Field.Name switch
    {
        "_source" => exception.Source,
        "_remoteStackTraceString" => exception.StackTrace is { } trace ? trace.TrimEnd() + Environment.NewLine : null,
        _ => Field.GetValue(exception),
    };
}
