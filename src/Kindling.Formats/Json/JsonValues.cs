using System.Collections.Immutable;
using System.Numerics;
using System.Text.Json;

namespace Kindling.Formats;

/// <summary>Reads JSON values as a .NET type wants them, so that a number never passes through another type.</summary>
internal sealed class JsonValues(JsonOptions options)
{
    private readonly Dictionary<IRecordMapper, Stack<JsonMembers>> _idle = [];
    private readonly Dictionary<Mapper, Slot> _scalars = [];
    private ImmutableArray<string> _lastNames = [];

    /// <summary>The line as it was written, if the reader sees digits in place of a NaN or an Infinity.</summary>
    public byte[]? Unmasked { get; set; }

    /// <summary>
    /// Reads from the current token to the last of its value. The result is fit for the mapper's From.
    /// </summary>
    public object? Read(ref Utf8JsonReader reader, Mapper wanted)
    {
        if (reader.TokenType == JsonTokenType.Null)
            return wanted.Type == typeof(JsonElement) ? JsonElement.ParseValue(ref reader) : null;
        wanted = wanted.Underlying;
        if (JsonHandover.Of(wanted) is { } serializer)
            return HandOver(ref reader, wanted.Type, serializer);
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject:
                return wanted is IRecordMapper record
                    ? record.BuildBoxed(ReadMembers(ref reader, record, []))
                    : ReadObject(ref reader, wanted.Element);
            case JsonTokenType.StartArray:
                var items = new List<object?>();
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                {
                    var element = wanted is IRecordMapper { Fields: var fields } && items.Count < fields.Length
                        ? fields[items.Count].Mapper
                        : wanted.Element;
                    items.Add(Read(ref reader, element));
                }

                return items;
            default:
                if (wanted.Kind is TypeKind.Unknown or TypeKind.List or TypeKind.Map or TypeKind.Struct)
                    return ReadUntyped(ref reader);
                if (!_scalars.TryGetValue(wanted, out var slot))
                    _scalars[wanted] = slot = wanted.NewSlot();
                ReadScalar(ref reader, slot);
                return slot.Boxed;
        }
    }

    /// <summary>Reads an object into slots, which are valid until the next call.</summary>
    public Slot[] ReadMembers(ref Utf8JsonReader reader, IRecordMapper record, FolderColumn[] folders)
    {
        // A record may hold another of its own type.
        if (!_idle.TryGetValue(record, out var idle))
            _idle[record] = idle = [];
        var members = idle.Count > 0 ? idle.Pop() : new JsonMembers(record);
        members.Clear();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var index = members.Claim(Text(ref reader));
            reader.Read();
            if (index < 0)
                reader.Skip();
            else
                ReadMember(ref reader, record.Fields[index], members.Slots[index]);
        }

        members.Complete(folders);
        idle.Push(members);
        return members.Slots;
    }

    private object? HandOver(ref Utf8JsonReader reader, Type type, JsonSerializerOptions serializer) =>
        Unmasked is null
            ? JsonHandover.Read(ref reader, type, serializer)
            : throw new MismatchException("a line with a bare NaN or Infinity cannot go through a JSON converter");

    private ReadOnlySpan<byte> Text(ref Utf8JsonReader reader)
    {
        if (Unmasked is not null && reader.TokenType == JsonTokenType.Number)
            return Unmasked.AsSpan((int)reader.TokenStartIndex, reader.ValueSpan.Length);
        if (!reader.ValueIsEscaped)
            return reader.ValueSpan;
        try
        {
            var text = new byte[reader.ValueSpan.Length];
            return text.AsSpan(0, reader.CopyString(text));
        }
        catch (InvalidOperationException)
        {
            throw new MismatchException("a string has half a surrogate pair, which is not text");
        }
    }

    private object ReadUntyped(ref Utf8JsonReader reader)
    {
        if (reader.TokenType != JsonTokenType.Number)
            return reader.TokenType == JsonTokenType.String ? Utf8Text.Decode(Text(ref reader)) : reader.GetBoolean();
        var text = Text(ref reader);
        if (text.ContainsAny(".eENI"u8))
            return NumberText.ParseFloating<double>(text, JsonOptions.Default);
        return reader.TryGetInt64(out var whole)
            ? whole
            : (object)NumberText.ParseInteger<BigInteger>(text, JsonOptions.Default);
    }

    private void ReadScalar(ref Utf8JsonReader reader, Slot slot) =>
        slot.Parse(Text(ref reader), reader.TokenType == JsonTokenType.String ? options : JsonOptions.Default);

    private void ReadMember(ref Utf8JsonReader reader, RecordField field, Slot slot)
    {
        try
        {
            if (JsonHandover.Of(field) is { } serializer)
                slot.Set(HandOver(ref reader, field.Type, serializer));
            else if (reader.TokenType is JsonTokenType.String or JsonTokenType.Number
                && slot.Mapper.Kind is > TypeKind.Unknown and < TypeKind.List)
                ReadScalar(ref reader, slot);
            else
                slot.Set(Read(ref reader, slot.Mapper));
        }
        catch (MismatchException e) when (e.Passes(field.Name))
        {
        }
    }

    private Row ReadObject(ref Utf8JsonReader reader, Mapper wanted)
    {
        var properties = new OrderedDictionary<string, object?>();
        var name = "";
        try
        {
            while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
            {
                name = Utf8Text.Decode(Text(ref reader));
                reader.Read();
                properties[name] = Read(ref reader, wanted);
            }
        }
        catch (MismatchException e) when (e.Passes(name))
        {
        }

        // Rows with the same names share them.
        if (!properties.Keys.SequenceEqual(_lastNames))
            _lastNames = [.. properties.Keys];
        return new Row(_lastNames, [.. properties.Values], omitsNulls: true);
    }
}
