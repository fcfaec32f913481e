using System.ComponentModel.DataAnnotations.Schema;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace Kindling.Formats;

/// <summary>A public property or field of a record type, or an item of a tuple.</summary>
internal sealed partial class RecordField
{
    private const BindingFlags Declared = BindingFlags.Instance | BindingFlags.Public | BindingFlags.DeclaredOnly;

    private readonly NullabilityState _nullability;

    public RecordField(int index, Type type)
    {
        (Name, Type, Get) = ($"_{index + 1}", type, tuple => ((ITuple)tuple)[index]);
        IsRead = true;
    }

    private RecordField(MemberInfo member, NullabilityInfoContext annotations)
    {
        var annotation = member is PropertyInfo property
            ? annotations.Create(property)
            : annotations.Create((FieldInfo)member);
        (Member, Type, _nullability) = (member, annotation.Type, annotation.ReadState);
        Name = Attribute<ColumnAttribute>()?.Name ?? Attribute<JsonPropertyNameAttribute>()?.Name ?? member.Name;
        IsRead = Store is not null;
        HasJsonConverter = Attribute<JsonConverterAttribute>() is not null
            || MapperChoice.HasOwnJson(Nullable.GetUnderlyingType(Type) ?? Type);
        var instance = Expression.Parameter(typeof(object));
        var value = Expression.MakeMemberAccess(Expression.Convert(instance, member.DeclaringType!), member);
        Get = Expression.Lambda<Func<object, object?>>(Expression.Convert(value, typeof(object)), instance).Compile();
    }

    /// <summary>The name of its column.</summary>
    public string Name { get; }

    public Type Type { get; }

    public MemberInfo? Member { get; }

    public Func<object, object?> Get { get; }

    public Mapper Mapper => field ??= Mapper.Of(Type);

    /// <summary>False for a computed property, which is only written.</summary>
    public bool IsRead { get; private set; }

    /// <summary>The constructor's parameter that gives it its value.</summary>
    public ParameterInfo? Parameter
    {
        get;
        set => (field, IsRead, HasInitialValue) =
            (value, true, value is { HasDefaultValue: true, DefaultValue: not null });
    }

    /// <summary>The setter's property or the field through which it can be assigned.</summary>
    public MemberInfo? Store => Member is PropertyInfo { SetMethod: null }
        ? Member.DeclaringType!.GetField(
            $"<{Member.Name}>k__BackingField", BindingFlags.Instance | BindingFlags.NonPublic)
        : Member;

    public bool HasJsonConverter { get; }

    /// <summary>Whether it is something other than zero or null when no value is given.</summary>
    public bool HasInitialValue { get; set; }

    /// <summary>Whether a file may lack its column.</summary>
    public bool IsOptional => !IsRead || HasInitialValue || Parameter is { HasDefaultValue: true }
        || (Type.IsValueType ? Mapper.AcceptsNull : IsDeclaredNullable);

    /// <summary>The type of its column, where an attribute gives one.</summary>
    public DataType? DeclaredType
    {
        get
        {
            if (Mapper.Kind != TypeKind.Decimal || Attribute<ColumnAttribute>()?.TypeName is not { } name)
                return null;
            var match = DecimalSize().Match(name);
            return int.TryParse(match.Groups[1].ValueSpan, out var precision) && precision is >= 1 and <= 38
                && int.TryParse(match.Groups[2].ValueSpan, out var scale) && scale <= precision
                    ? DataType.Decimal(precision, scale)
                    : throw new MismatchException($"'{name}' is not a size like decimal(12,2), of at most 38 digits");
        }
    }

    // A type parameter counts as nullable to reflection, whatever its argument says.
    private bool IsDeclaredNullable =>
        _nullability == NullabilityState.Nullable && !Member!.DeclaringType!.IsGenericType;

    /// <summary>The members of a type, those of its bases first, each in the order of its source.</summary>
    public static RecordField[] Of(Type type)
    {
        var annotations = new NullabilityInfoContext();
        return [.. Members(type)
            .Where(member => !IsLeftOut(member)).Select(member => new RecordField(member, annotations))];
    }

    public static bool IsLeftOut(MemberInfo member) =>
        member.IsDefined(typeof(NotMappedAttribute))
        || member.GetCustomAttribute<JsonIgnoreAttribute>() is { Condition: JsonIgnoreCondition.Always };

    public TAttribute? Attribute<TAttribute>()
        where TAttribute : Attribute => Member?.GetCustomAttribute<TAttribute>();

    public Slot NewSlot()
    {
        var slot = Mapper.NewSlot();
        slot.WantsEmptyText = Type == typeof(string) && _nullability == NullabilityState.NotNull;
        return slot;
    }

    private static IEnumerable<MemberInfo> Members(Type? type)
    {
        if (type is null)
            return [];
        MemberInfo[] own =
        [
            .. type.GetProperties(Declared)
                .Where(property => property.GetMethod is { IsPublic: true } && property.GetIndexParameters() is []
                    && !property.PropertyType.IsByRefLike && !property.PropertyType.IsByRef)
                .OrderBy(property => property.MetadataToken),
            .. type.GetFields(Declared).OrderBy(field => field.MetadataToken),
        ];
        return Members(type.BaseType).Where(inherited => own.All(member => member.Name != inherited.Name)).Concat(own);
    }

    [GeneratedRegex(
        @"^(?:decimal|numeric)\s*\(\s*(\d+)\s*,\s*(\d+)\s*\)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex DecimalSize();
}
