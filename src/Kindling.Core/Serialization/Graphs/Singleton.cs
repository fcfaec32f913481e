using System.Reflection;

namespace Kindling.Serialization;

/// <summary>Finds the objects that must not be copied, since code compares them with a static field.</summary>
internal static class Singleton
{
    private const BindingFlags DeclaredStatic =
        BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    /// <summary>
    /// The read-only static fields of a class and its bases that may hold an instance of it. A user's class has
    /// singletons only if they cannot change: a task must get its own copy of anything else.
    /// </summary>
    public static FieldInfo[] FieldsOf(Shape shape)
    {
        if (shape.IsDisplayClass || !(IsTrusted(shape) || IsConstant(shape)))
            return [];

        var found = new List<FieldInfo>();
        for (var level = shape.Type; level != typeof(object); level = level.BaseType!)
        {
            foreach (var field in Shape.FieldsOf(level, DeclaredStatic))
            {
                var declared = field.FieldType;
                if (field.IsInitOnly && declared != typeof(object) && declared.IsAssignableFrom(shape.Type))
                    found.Add(field);
            }
        }

        return found.ToArray();
    }

    /// <summary>Which of the shape's static fields holds a value; -1 if none does.</summary>
    public static int IndexOf(Shape shape, object value)
    {
        for (var i = 0; i < shape.Singletons.Length; i++)
        {
            if (ReferenceEquals(shape.Singletons[i].GetValue(null), value))
                return i;
        }

        return -1;
    }

    /// <summary>
    /// The fields that are sent along with a singleton. A user's static field may have been given other values in
    /// another process (a start time, say), and then a copy is right and the singleton is not.
    /// </summary>
    public static Slot[] WitnessesOf(Shape shape) => IsTrusted(shape) ? [] : shape.Slots;

    private static bool IsTrusted(Shape shape) =>
        shape.IsFramework || shape.Type.BaseType?.Name == "JsonSerializerContext";

    private static bool IsConstant(Shape shape)
    {
        foreach (var slot in shape.Slots)
        {
            var isLeaf = slot.Struct is { RawSize: > 0 } || slot.Field.FieldType == typeof(string);
            if (!slot.Field.IsInitOnly || !isLeaf || slot.IsNative)
                return false;
        }

        return shape.Hashed is null;
    }
}
