namespace Kindling.Formats;

/// <summary>A value of any type, which is written by the type that it turns out to have.</summary>
internal sealed class AnyMapper : Mapper<object?>
{
    public override TypeKind Kind => TypeKind.Unknown;

    public override Mapper Element => this;

    protected override object? Lower(object instance, int depth) => instance.GetType() == typeof(object)
        ? throw new MismatchException("a bare object has no value to write")
        : Of(instance.GetType()).ToValue(instance, depth);
}

internal sealed class RowMapper : Mapper<Row>
{
    public override TypeKind Kind => TypeKind.Unknown;

    protected override Row Raise(object value) =>
        value is Dictionary<object, object?> map && map.Keys.All(key => key is string)
            ? new Row([.. map.Keys.Cast<string>()], [.. map.Values])
            : base.Raise(value);

    protected override object Lower(object instance, int depth)
    {
        var (row, any) = ((Row)instance, Any);
        var values = new object?[row.Length];
        var i = 0;
        try
        {
            for (; i < values.Length; i++)
                values[i] = any.ToValue(row.Values[i], DataType.Deeper(depth));
        }
        catch (MismatchException e) when (e.Passes(row.Names[i]))
        {
        }

        return new Row(row.Names, values, row.Schema);
    }
}

/// <summary>A type that has no columns. Only JSON has a way to read and write it.</summary>
internal sealed class OpaqueMapper<T> : Mapper<T>
{
    public override TypeKind Kind => TypeKind.Unknown;

    public override DataType Describe(int depth) => throw Refusal();

    protected override T Raise(object value) => throw Refusal();

    protected override object Lower(object instance, int depth) => throw Refusal();

    private MismatchException Refusal() => new(
        $"{TypeName} has no column type. Use numbers, strings, dates, collections, and records that are not abstract");
}
