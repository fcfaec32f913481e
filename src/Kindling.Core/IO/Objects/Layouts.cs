using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;
using MessagePack;

namespace Kindling.IO;

/// <summary>Chooses the layout of a type.</summary>
internal static class Layouts
{
    // Framework types whose fields are their public data. The fields of the others change between versions.
    private static readonly Type[] PlainFrameworkTypes =
    [
        typeof(Complex), typeof(Vector2), typeof(Vector3), typeof(Vector4), typeof(Quaternion), typeof(Plane),
        typeof(Matrix3x2), typeof(Matrix4x4), typeof(ValueTuple),
    ];

    private interface IRefusal
    {
        string Message { get; }
    }

    /// <summary>
    /// Why no value of a type can be stored, or null. The types of its members are checked with the values.
    /// </summary>
    public static string? Refusal<T>() => (Layout<T>.Instance as IRefusal)?.Message;

    public static Layout<T> Create<T>()
    {
        var type = typeof(T);
        return (Layout<T>)(ScalarLayouts.Find(type) ?? FindComposite(type) ?? (Layout?)CollectionLayouts.Find(type)
            ?? (WhyNotByMembers(type) is { } why ? new Refused<T>(why)
                : type.IsAbstract ? new AbstractLayout<T>()
                : new RecordLayout<T>()));
    }

    public static Layout Make(Type definition, params Type[] arguments) =>
        (Layout)Activator.CreateInstance(definition.MakeGenericType(arguments))!;

    public static NotSupportedException Subclass(Type actual, Type declared) => new(
        $"A {TypeNames.Of(actual)} stands where {TypeNames.Of(declared)} is declared, and would not come back whole: " +
        "an object file takes only subclasses of your own types, from the same assembly and without type " +
        "parameters of their own. Declare the exact type, or map the values to one record first.");

    public static bool IsFramework(Type type) => type.Namespace?.Split('.')[0] is "System" or "Microsoft";

    private static Layout? FindComposite(Type type)
    {
        if (type == typeof(object))
            return new UntypedLayout();
        if (type.IsEnum)
            return Make(typeof(EnumLayout<>), type);
        if (Nullable.GetUnderlyingType(type) is { } value)
            return Make(typeof(NullableLayout<>), value);
        if (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(Option<>))
            return Make(typeof(OptionLayout<>), type.GenericTypeArguments);
        var isTuple = type.IsGenericType && IsFramework(type)
            && (type.IsAssignableTo(typeof(ITuple)) || type.GetGenericTypeDefinition() == typeof(KeyValuePair<,>));
        return isTuple ? Make(typeof(TupleLayout<>), type) : null;
    }

    private static string? WhyNotByMembers(Type type)
    {
        if (type.IsAbstract)
        {
            return Subclasses.Of(type).Any()
                ? null
                : "it is abstract, and not a type of yours with subclasses in its own assembly. Declare the exact type";
        }

        if (type.IsDefined(typeof(InlineArrayAttribute)) || type.IsDefined(typeof(UnsafeValueTypeAttribute)))
            return "it is an inline array. Use an ordinary array";
        for (var part = type; part != typeof(object) && part != typeof(ValueType); part = part.BaseType!)
        {
            if (part.IsArray || (IsFramework(part) && !PlainFrameworkTypes.Contains(part)))
                return $"{TypeNames.Of(part)} is not plain data. Keep its content, or mark the field [NonSerialized]";
        }

        return Member.FieldsOf(type).Any(field => field.FieldType.IsPointer || field.FieldType.IsFunctionPointer)
            ? "it holds a pointer. Mark that field [NonSerialized]"
            : null;
    }

    // Null is stored whatever its type, so an event that nobody listens to does no harm.
    private sealed class Refused<T>(string why) : Layout<T>, IRefusal
    {
        public string Message => $"An object file cannot hold {TypeNames.Of(typeof(T))}: {why}.";

        protected override void WriteValue(ref MessagePackWriter writer, T value, int depth) =>
            throw new NotSupportedException(Message);

        protected override T ReadValue(ref MessagePackReader reader, int depth) =>
            throw new InvalidDataException(Message);
    }

    private sealed class NullableLayout<T> : Layout<T?>
        where T : struct
    {
        protected override void WriteValue(ref MessagePackWriter writer, T? value, int depth) =>
            Layout<T>.Instance.Write(ref writer, value.GetValueOrDefault(), depth);

        protected override T? ReadValue(ref MessagePackReader reader, int depth) =>
            Layout<T>.Instance.Read(ref reader, depth);
    }

    // An array of no item or one, since the value itself may be null.
    private sealed class OptionLayout<T> : Layout<Option<T>>
    {
        protected override void WriteValue(ref MessagePackWriter writer, Option<T> value, int depth)
        {
            writer.WriteArrayHeader(value.HasValue ? 1 : 0);
            if (value.HasValue)
                Layout<T>.Instance.Write(ref writer, value.Value, depth);
        }

        protected override Option<T> ReadValue(ref MessagePackReader reader, int depth) => ReadCount(ref reader) switch
        {
            0 => default,
            1 => new(Layout<T>.Instance.Read(ref reader, depth)),
            var count => throw Mismatch($"{count} items"),
        };
    }

    // By name, so that a member added in the middle of the enum does not shift the stored ones.
    private sealed class EnumLayout<T> : Layout<T>
        where T : struct, Enum
    {
        protected override void WriteValue(ref MessagePackWriter writer, T value, int depth) =>
            writer.Write(Enum.GetName(value) ?? Unnamed(value));

        protected override T ReadValue(ref MessagePackReader reader, int depth)
        {
            Expect(ref reader, MessagePackType.String);
            var name = reader.ReadString();
            return Enum.TryParse<T>(name, out var value) ? value : throw Mismatch($"'{name}'");
        }

        // Flags print as their names; any other value prints as a number, in the current culture.
        private static string Unnamed(T value) =>
            value.ToString() is var text && (char.IsLetter(text[0]) || text[0] == '_')
                ? text
                : FormattableString.Invariant($"{Convert.ToDecimal(value, null)}");
    }
}
