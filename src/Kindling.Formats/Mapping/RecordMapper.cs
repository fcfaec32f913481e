using System.Collections.Immutable;
using System.Reflection;

namespace Kindling.Formats;

/// <summary>A type whose members are named fields.</summary>
internal interface IRecordMapper
{
    Type Type { get; }

    RecordField[] Fields { get; }

    bool IsTuple { get; }

    /// <summary>A slot for each field.</summary>
    /// <exception cref="MismatchException">The type cannot be constructed.</exception>
    Slot[] NewSlots();

    object BuildBoxed(Slot[] slots);

    /// <summary>The fields, once it is sure that they are all that an instance has.</summary>
    RecordField[] Checked(object instance);
}

internal sealed class RecordMapper<T> : Mapper<T>, IRecordMapper
{
    private readonly ConstructorInfo? _constructor;
    private readonly ImmutableArray<string> _names;
    private readonly bool _namesAreValid;
    private Func<Slot[], T>? _build;
    private Match? _lastMatch;

    public RecordMapper()
    {
        IsTuple = MapperChoice.IsTuple(typeof(T));
        Fields = IsTuple
            ? [.. Items(typeof(T)).Select((item, i) => new RecordField(i, item))]
            : RecordField.Of(typeof(T));
        _constructor = IsTuple ? null : RecordFactory.ChooseConstructor(typeof(T), Fields);
        if (!IsTuple)
            RecordFactory.NoteInitialValues(typeof(T), _constructor, Fields);
        _names = [.. Fields.Select(field => field.Name)];
        _namesAreValid = Fields.Length > 0 && _names.Distinct().Count() == _names.Length;
    }

    public override TypeKind Kind => TypeKind.Struct;

    public RecordField[] Fields { get; }

    public bool IsTuple { get; }

    public override DataType Describe(int depth)
    {
        CheckNames();
        return DataType.Struct(_names, Fields.Select(field =>
        {
            try
            {
                return field.DeclaredType ?? field.Mapper.Describe(DataType.Deeper(depth));
            }
            catch (MismatchException e) when (e.Passes(field.Name))
            {
                throw;
            }
        }));
    }

    public override Mapper?[] Select(ImmutableArray<string> names) =>
        Array.ConvertAll(FieldMatch.Of(this, names), index => index < 0 ? null : Fields[index].Mapper);

    public Slot[] NewSlots()
    {
        if (_build is null)
        {
            CheckNames();
            if (_constructor is null && !IsTuple && !typeof(T).IsValueType)
                throw new MismatchException(
                    $"{TypeName} needs a public constructor whose parameters are named as its members");
            _build = RecordFactory.Compile<T>(_constructor, Fields);
        }

        return Array.ConvertAll(Fields, field => field.NewSlot());
    }

    /// <summary>A record of the values in slots from <see cref="NewSlots"/>.</summary>
    public T Build(Slot[] slots) => _build!(slots);

    public object BuildBoxed(Slot[] slots) => Build(slots)!;

    public RecordField[] Checked(object instance)
    {
        CheckNames();
        return instance.GetType() == typeof(T)
            ? Fields
            : throw MismatchException.Expected(
                TypeName, instance, "The members of a subclass would be lost; map it to one type");
    }

    protected override T Raise(object value) => value switch
    {
        Row row => Fill(row.Values, MatchOf(row.Names)),
        Dictionary<object, object?> => Raise(Of<Row>().From(value)),
        IReadOnlyList<object?> items when items.Count == Fields.Length =>
            Fill(items, [.. Enumerable.Range(0, items.Count)]),
        _ => base.Raise(value),
    };

    protected override object Lower(object instance, int depth)
    {
        var values = new object?[Checked(instance).Length];
        var i = 0;
        try
        {
            for (; i < values.Length; i++)
                values[i] = Fields[i].Mapper.ToValue(Fields[i].Get(instance), DataType.Deeper(depth));
        }
        catch (MismatchException e) when (e.Passes(_names[i]))
        {
        }

        return new Row(_names, values) { IsTuple = IsTuple };
    }

    private static IEnumerable<Type> Items(Type tuple) =>
        tuple.GenericTypeArguments.SelectMany((item, i) => i == 7 ? Items(item) : [item]);

    private void CheckNames()
    {
        if (!_namesAreValid)
            throw new MismatchException($"{TypeName} needs public properties or fields, each with a name of its own");
    }

    // The rows of one file share their names.
    private int[] MatchOf(ImmutableArray<string> names)
    {
        if (_lastMatch is not { } last || last.Names != names)
            _lastMatch = last = new(names, FieldMatch.Of(this, names));
        return last.Fields;
    }

    private T Fill(IReadOnlyList<object?> values, int[] fields)
    {
        var slots = NewSlots();
        var i = 0;
        try
        {
            for (; i < fields.Length; i++)
            {
                if (fields[i] >= 0)
                    slots[fields[i]].Set(values[i]);
            }
        }
        catch (MismatchException e) when (e.Passes(_names[fields[i]]))
        {
        }

        return Build(slots);
    }

    private sealed record Match(ImmutableArray<string> Names, int[] Fields);
}
