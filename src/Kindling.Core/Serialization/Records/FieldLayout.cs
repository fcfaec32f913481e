using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kindling.Serialization;

/// <summary>Finds where fields lie in memory, so that they are reached without boxing or generated code.</summary>
internal static class FieldLayout
{
    /// <summary>All instance fields, those of base classes first, each class's in the order of its source.</summary>
    public static FieldInfo[] FieldsOf(Type type)
    {
        var own = Shape.FieldsOf(type, Shape.DeclaredInstance);
        return type.IsValueType || type.BaseType is null ? own : [.. FieldsOf(type.BaseType), .. own];
    }

    public static bool HoldsReferences(Type type)
    {
        if (type.IsPrimitive || IsPointer(type))
            return false;
        return !type.IsValueType || Array.Exists(FieldsOf(type), field => HoldsReferences(field.FieldType));
    }

    public static bool IsPointer(Type type) => type.IsPointer || type.IsFunctionPointer;

    public static bool IsNonSerialized(FieldInfo field) => field.IsDefined(typeof(NonSerializedAttribute));

    /// <summary>True for a struct that repeats its one field, so that reflection shows only a part of it.</summary>
    public static bool IsInlineBuffer(Type type) =>
        type.IsValueType
        && (type.IsDefined(typeof(InlineArrayAttribute)) || type.IsDefined(typeof(UnsafeValueTypeAttribute)));

    /// <summary>The bytes that a field or array item of this type takes.</summary>
    public static int SizeOf(Type type) => type.IsValueType ? RuntimeHelpers.SizeOf(type.TypeHandle) : IntPtr.Size;

    /// <summary>The start of a struct, or of the fields of an object that is not null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref byte DataOf<T>(ref T value) =>
        ref typeof(T).IsValueType ? ref Unsafe.As<T, byte>(ref value) : ref DataOfObject(value!);

    /// <summary>A struct or object with all fields zero. No constructor runs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Blank<T>()
    {
        if (typeof(T).IsValueType)
            return default!;
        var blank = RuntimeHelpers.GetUninitializedObject(typeof(T));
        return Unsafe.As<object, T>(ref blank);
    }

    /// <summary>The distance of a field from <see cref="DataOf"/>, found by looking at a blank instance.</summary>
    public static int OffsetOf(Type owner, FieldInfo field)
    {
        var probe = Blank(owner);
        if (!field.FieldType.IsPrimitive)
            return Generics.Create<Locator>(typeof(Locator<>), field.FieldType).OffsetOf(probe, field);

        // A typed reference cannot point at a primitive: mark the field's first byte, and look for the mark.
        var mark = RuntimeHelpers.GetUninitializedObject(field.FieldType);
        DataOfObject(mark) = 1;
        field.SetValue(probe, mark);
        var offset = 0;
        while (Unsafe.Add(ref DataOfObject(probe), offset) == 0)
            offset++;
        return offset;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<byte> Bytes(ref byte field, int size) => MemoryMarshal.CreateSpan(ref field, size);

    // No constructor ran, so a finalizer must not see the object. A struct has none, and needs no shape.
    private static object Blank(Type type) =>
        type.IsValueType ? RuntimeHelpers.GetUninitializedObject(type) : Shape.Of(type).Allocate();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref byte DataOfObject(object instance) => ref Unsafe.As<StrongBox<byte>>(instance).Value;

    private abstract class Locator
    {
        public abstract int OffsetOf(object probe, FieldInfo field);
    }

    private sealed class Locator<TField> : Locator
    {
        public override int OffsetOf(object probe, FieldInfo field)
        {
            var reference = TypedReference.MakeTypedReference(probe, [field]);
            ref var start = ref Unsafe.As<TField, byte>(ref __refvalue(reference, TField));
            return (int)Unsafe.ByteOffset(ref DataOfObject(probe), ref start);
        }
    }
}
