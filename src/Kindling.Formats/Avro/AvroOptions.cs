namespace Kindling;

/// <summary>How Avro files are read.</summary>
public sealed record AvroOptions : FormatOptions;
