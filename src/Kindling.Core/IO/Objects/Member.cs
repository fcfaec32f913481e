using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Text;
using MessagePack;

namespace Kindling.IO;

internal static class Member
{
    /// <summary>The fields that are stored: all of a type and its bases, but for those marked NonSerialized.</summary>
    public static IEnumerable<FieldInfo> FieldsOf(Type? type)
    {
        const BindingFlags flags =
            BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        return type is null ? [] : type.GetFields(flags)
            .Where(field => !field.IsDefined(typeof(NonSerializedAttribute)))
            .OrderBy(field => field.MetadataToken)
            .Concat(FieldsOf(type.BaseType));
    }

    public static Member<T>[] Of<T>()
    {
        var names = new HashSet<string>();
        return [.. FieldsOf(typeof(T)).Select(field => (Member<T>)Activator.CreateInstance(
            typeof(Member<,>).MakeGenericType(typeof(T), field.FieldType), field, NameOf(field, names))!)];
    }

    // The compiler calls the field behind a property or a captured parameter <Name>something.
    private static string NameOf(FieldInfo field, HashSet<string> taken)
    {
        var name = field.Name is ['<', ..] && field.Name.IndexOf('>') is > 1 and var end
            ? field.Name[1..end]
            : field.Name;
        while (!taken.Add(name))
            name = "base." + name;
        return name;
    }
}

/// <summary>A stored field of <typeparamref name="T"/>.</summary>
internal abstract class Member<T>(string name)
{
    public string Name => name;

    public byte[] Utf8Name { get; } = Encoding.UTF8.GetBytes(name);

    public abstract void Write(ref MessagePackWriter writer, ref T owner, int depth);

    public abstract void Read(ref MessagePackReader reader, ref T owner, int depth);

    public abstract void Copy(ref T source, ref T target);
}

internal sealed class Member<T, TField>(FieldInfo field, string name) : Member<T>(name)
{
    private readonly Address? _address = RuntimeFeature.IsDynamicCodeSupported ? Compile(field) : null;

    private delegate ref TField Address(ref T owner);

    public override void Write(ref MessagePackWriter writer, ref T owner, int depth) =>
        Layout<TField>.Instance.Write(ref writer, Get(ref owner), depth);

    public override void Read(ref MessagePackReader reader, ref T owner, int depth) =>
        Set(ref owner, Layout<TField>.Instance.Read(ref reader, depth));

    public override void Copy(ref T source, ref T target) => Set(ref target, Get(ref source));

    private TField Get(ref T owner) => _address is null ? (TField)field.GetValue(owner)! : _address(ref owner);

    private void Set(ref T owner, TField value)
    {
        if (_address is not null)
        {
            _address(ref owner) = value;
            return;
        }

        object boxed = owner!;
        field.SetValue(boxed, value);
        owner = (T)boxed;
    }

    // Expression trees cannot assign a readonly field.
    private static Address Compile(FieldInfo field)
    {
        var method = new DynamicMethod(
            field.Name, typeof(TField).MakeByRefType(), [typeof(T).MakeByRefType()], typeof(Member).Module, true);
        var il = method.GetILGenerator();
        il.Emit(OpCodes.Ldarg_0);
        if (!typeof(T).IsValueType)
            il.Emit(OpCodes.Ldind_Ref);
        il.Emit(OpCodes.Ldflda, field);
        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<Address>();
    }
}
