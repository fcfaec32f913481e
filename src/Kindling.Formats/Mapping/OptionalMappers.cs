using System.Collections.Immutable;

namespace Kindling.Formats;

/// <summary>A wrapper whose default stands for null, and which is otherwise its content.</summary>
internal abstract class OptionalMapper<TWrapper, T> : Mapper<TWrapper>
{
    public override bool AcceptsNull => true;

    public override TypeKind Kind => Content.Kind;

    public override Mapper Underlying => Content.Underlying;

    public override Mapper Element => Content.Element;

    public override Mapper Key => Content.Key;

    protected Mapper<T> Content => field ??= Of<T>();

    public override DataType Describe(int depth) => Content.Describe(depth);

    public override Mapper?[] Select(ImmutableArray<string> names) => Content.Select(names);

    public override TWrapper Parse(ReadOnlySpan<byte> text, TextFormatOptions options) =>
        Wrap(Content.Parse(text, options));

    protected override TWrapper Raise(object value) => Wrap(Content.From(value));

    protected override object? Lower(object instance, int depth) => Underlying.ToValue(Unwrap(instance), depth);

    protected abstract TWrapper Wrap(T content);
}

internal sealed class NullableMapper<T> : OptionalMapper<T?, T>
    where T : struct
{
    public override Slot NewSlot() => new NullableSlot<T>(this);

    protected override T? Wrap(T content) => content;
}

internal sealed class OptionMapper<T> : OptionalMapper<Option<T>, T>
{
    public override object? Unwrap(object? instance) =>
        instance is Option<T> { HasValue: true } option ? Content.Unwrap(option.Value) : null;

    protected override Option<T> Wrap(T content) => new(content);
}
