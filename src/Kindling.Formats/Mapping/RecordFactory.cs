using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;

namespace Kindling.Formats;

/// <summary>Finds how a record type is constructed, and compiles that.</summary>
internal static class RecordFactory
{
    /// <summary>
    /// The public constructor with the most parameters that all stand for members; it is noted in those.
    /// </summary>
    public static ConstructorInfo? ChooseConstructor(Type type, RecordField[] fields)
    {
        var chosen = type.GetConstructors()
            .Where(each => each.GetParameters().All(CanFill))
            .MaxBy(each => (each.IsDefined(typeof(JsonConstructorAttribute)), each.GetParameters().Length));
        foreach (var parameter in chosen?.GetParameters() ?? [])
            FieldOf(parameter, fields)?.Parameter = parameter;
        return chosen;

        bool CanFill(ParameterInfo parameter) =>
            FieldOf(parameter, fields) is not null || parameter.HasDefaultValue || IsLeftOut(parameter, type);
    }

    /// <summary>Finds the members that an initializer gives a value, by making one instance.</summary>
    public static void NoteInitialValues(Type type, ConstructorInfo? constructor, RecordField[] fields)
    {
        var assigned = Array.FindAll(fields, field => field is { IsRead: true, Parameter: null });
        if (constructor is null || assigned.Length == 0)
            return;
        try
        {
            var made = constructor.Invoke(new object?[constructor.GetParameters().Length]);
            var blank = RuntimeHelpers.GetUninitializedObject(type);
            foreach (var field in assigned)
                field.HasInitialValue = field.Get(made) is not (null or "") and var v && !v.Equals(field.Get(blank));
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // A type that cannot be examined has no known defaults, and fails where a real record is made.
        }
    }

    public static Func<Slot[], T> Compile<T>(ConstructorInfo? constructor, RecordField[] fields)
    {
        var slots = Expression.Parameter(typeof(Slot[]));
        if (MapperChoice.IsTuple(typeof(T)))
            return Expression.Lambda<Func<Slot[], T>>(NewTuple(typeof(T), 0), slots).Compile();

        var record = Expression.Variable(typeof(T));
        List<Expression> steps =
        [
            Expression.Assign(record, constructor is null
                ? Expression.New(typeof(T))
                : Expression.New(constructor, constructor.GetParameters().Select(Argument))),
        ];
        for (var i = 0; i < fields.Length; i++)
        {
            if (fields[i] is { Parameter: null, Store: { } store })
                steps.Add(Expression.IfThen(IsSet(i), Assign(record, store, Value(i))));
        }

        return Expression.Lambda<Func<Slot[], T>>(Expression.Block([record], [.. steps, record]), slots).Compile();

        Expression SlotAt(int i) => Expression.ArrayIndex(slots, Expression.Constant(i));

        Expression IsSet(int i) => Expression.Property(SlotAt(i), nameof(Slot.IsSet));

        Expression Value(int i) =>
            Expression.Property(
                Expression.Convert(SlotAt(i), typeof(Slot<>).MakeGenericType(fields[i].Type)), nameof(Slot<>.Value));

        Expression ValueOr(int i, Expression fallback) =>
            Expression.Condition(IsSet(i), Expression.Convert(Value(i), fallback.Type), fallback);

        Expression Argument(ParameterInfo parameter)
        {
            Expression fallback = parameter is { HasDefaultValue: true, DefaultValue: { } value }
                ? Expression.Convert(Expression.Constant(value), parameter.ParameterType)
                : Expression.Default(parameter.ParameterType);
            return Array.FindIndex(fields, field => field.Parameter == parameter) is >= 0 and var i
                ? ValueOr(i, fallback)
                : fallback;
        }

        Expression NewTuple(Type type, int first) => Expression.New(
            type.GetConstructor(type.GenericTypeArguments)!,
            type.GenericTypeArguments.Select(
                (item, i) => i == 7 ? NewTuple(item, first + i) : ValueOr(first + i, Expression.Default(item))));
    }

    private static RecordField? FieldOf(ParameterInfo parameter, RecordField[] fields) => fields
        .Where(field => field.Type.IsAssignableTo(parameter.ParameterType)
            && field.Member!.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase))
        .MaxBy(field => field.Member!.Name == parameter.Name);

    private static bool IsLeftOut(ParameterInfo parameter, Type type) => type
        .GetMember(parameter.Name ?? "", BindingFlags.Instance | BindingFlags.Public | BindingFlags.IgnoreCase)
        .Any(RecordField.IsLeftOut);

    // An expression cannot assign a readonly field, and reflection can only in a box.
    private static Expression Assign(ParameterExpression record, MemberInfo store, Expression value)
    {
        if (store is not FieldInfo { IsInitOnly: true })
            return Expression.Assign(Expression.MakeMemberAccess(record, store), value);
        var box = Expression.Variable(typeof(object));
        return Expression.Block(
            [box],
            Expression.Assign(box, Expression.Convert(record, typeof(object))),
            Expression.Call(
                Expression.Constant(store, typeof(FieldInfo)), nameof(FieldInfo.SetValue), null, box,
                Expression.Convert(value, typeof(object))),
            Expression.Assign(record, Expression.Convert(box, record.Type)));
    }
}
