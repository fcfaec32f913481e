namespace Kindling.Formats;

/// <summary>Takes a value without boxing it.</summary>
internal interface ISlot<in T>
{
    void Put(T value);
}

/// <summary>Holds one member's value while a reader gathers a record.</summary>
internal abstract class Slot
{
    /// <summary>False until a value arrives. The member then keeps its default.</summary>
    public bool IsSet { get; set; }

    /// <summary>Whether the member is a string that is declared never to be null.</summary>
    public bool WantsEmptyText { get; set; }

    public abstract Mapper Mapper { get; }

    public abstract object? Boxed { get; }

    public abstract void Set(object? value);

    public abstract void Parse(ReadOnlySpan<byte> text, TextFormatOptions options);
}

internal class Slot<T>(Mapper<T> mapper) : Slot, ISlot<T>
{
    public T Value { get; private set; } = default!;

    public override Mapper Mapper => mapper;

    public override object? Boxed => Value;

    public void Put(T value) => (Value, IsSet) = (value, true);

    public override void Set(object? value) => Put(mapper.From(value));

    public override void Parse(ReadOnlySpan<byte> text, TextFormatOptions options) => Put(mapper.Parse(text, options));
}

internal sealed class NullableSlot<T>(Mapper<T?> mapper) : Slot<T?>(mapper), ISlot<T>
    where T : struct
{
    void ISlot<T>.Put(T value) => Put(value);
}
