using System.Collections.Immutable;
using System.Text.Json;

namespace Kindling.Formats;

internal enum TypeKind
{
    /// <summary>Only the values can tell.</summary>
    Unknown,
    Boolean,
    Int8,
    Int16,
    Int32,
    Int64,
    UInt8,
    UInt16,
    UInt32,
    UInt64,
    Float,
    Double,
    Decimal,
    String,
    Binary,
    Date,
    Time,
    Timestamp,
    LocalTimestamp,
    List,
    Map,
    Struct,
}

/// <summary>The type of a column, in terms that every format shares. Any value may be null.</summary>
internal sealed record DataType(TypeKind Kind)
{
    /// <summary>How deep lists, maps and structs may nest, in every format.</summary>
    public const int MaxDepth = 100;

    private static readonly JsonSerializerOptions Json =
        new() { MaxDepth = 4 * MaxDepth, IgnoreReadOnlyProperties = true };

    public static DataType Unknown { get; } = new(TypeKind.Unknown);

    /// <summary>A list's element, a map's key and value, or a struct's fields.</summary>
    public ImmutableArray<DataType> Children { get; init; } = [];

    public ImmutableArray<string> Names { get; init; } = [];

    public int Precision { get; init; }

    public int Scale { get; init; }

    public bool IsKnown => Kind != TypeKind.Unknown && Children.All(child => child.IsKnown);

    public bool IsNested => Kind is TypeKind.List or TypeKind.Map or TypeKind.Struct;

    /// <summary>By default what Spark gives a decimal of unknown size.</summary>
    public static DataType Decimal(int precision = 38, int scale = 18) =>
        new(TypeKind.Decimal) { Precision = precision, Scale = scale };

    public static DataType List(DataType element) => new(TypeKind.List) { Children = [element] };

    public static DataType Map(DataType key, DataType value) => new(TypeKind.Map) { Children = [key, value] };

    public static DataType Struct(ImmutableArray<string> names, IEnumerable<DataType> types) =>
        new(TypeKind.Struct) { Names = names, Children = [.. types] };

    public static DataType Decode(string text) => JsonSerializer.Deserialize<DataType>(text, Json)!;

    /// <summary>The depth of what lies one level further in.</summary>
    public static int Deeper(int depth) => depth < MaxDepth
        ? depth + 1
        : throw new MismatchException($"it holds itself, or is nested deeper than the limit of {MaxDepth} levels");

    public string Encode() => JsonSerializer.Serialize(this, Json);

    public override string ToString() => Kind == TypeKind.Decimal ? $"Decimal({Precision},{Scale})" : Kind.ToString();
}
