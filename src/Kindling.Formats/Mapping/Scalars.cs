using System.Globalization;
using System.Numerics;

namespace Kindling.Formats;

/// <summary>The mappers of single values. A conversion is allowed where it loses nothing.</summary>
internal static class Scalars
{
    private delegate T Parser<out T>(ReadOnlySpan<byte> text, TextFormatOptions options);

    public static Mapper? For(Type type) => Type.GetTypeCode(type) switch
    {
        _ when type.IsEnum => null,
        TypeCode.Boolean => new Scalar<bool>(TypeKind.Boolean, _ => null, (text, _) => NumberText.ParseBoolean(text)),
        TypeCode.SByte => Integer<sbyte>(TypeKind.Int8),
        TypeCode.Int16 => Integer<short>(TypeKind.Int16),
        TypeCode.Int32 => Integer<int>(TypeKind.Int32),
        TypeCode.Int64 => Integer<long>(TypeKind.Int64),
        TypeCode.Byte => Integer<byte>(TypeKind.UInt8),
        TypeCode.UInt16 => Integer<ushort>(TypeKind.UInt16),
        TypeCode.UInt32 => Integer<uint>(TypeKind.UInt32),
        TypeCode.UInt64 => Integer<ulong>(TypeKind.UInt64),
        TypeCode.Single => Floating<float>(TypeKind.Float),
        TypeCode.Double => Floating<double>(TypeKind.Double),
        TypeCode.Decimal =>
            new Scalar<decimal>(TypeKind.Decimal, value => Numbers.ToDecimal(value), NumberText.ParseDecimal),
        TypeCode.String => new Scalar<string>(TypeKind.String, ToText, (text, _) => Utf8Text.Decode(text)),
        TypeCode.Char => new Scalar<char>(
            TypeKind.String, value => value is string and [var one] ? one : null, null, value => $"{value}"),
        TypeCode.DateTime =>
            new Scalar<DateTime>(TypeKind.Timestamp, value => ToDateTime(value), DateText.ParseDateTime),
        _ => ForOther(type),
    };

    private static Mapper? ForOther(Type type) =>
        type == typeof(byte[]) ? new Scalar<byte[]>(TypeKind.Binary, _ => null, (text, _) => Utf8Text.ParseBase64(text))
        : type == typeof(DateOnly) ? new Scalar<DateOnly>(TypeKind.Date, value => ToDate(value), DateText.ParseDate)
        : type == typeof(TimeOnly) ? new Scalar<TimeOnly>(TypeKind.Time, _ => null, DateText.ParseTime)
        : type == typeof(DateTimeOffset)
            ? new Scalar<DateTimeOffset>(TypeKind.Timestamp, value => ToOffset(value), DateText.ParseOffset)
        : type == typeof(TimeSpan) ? new Scalar<TimeSpan>(TypeKind.String, value => ToDuration(value), null)
        : type == typeof(Guid)
            ? new Scalar<Guid>(TypeKind.String, value => Guid.TryParse(value as string, out var id) ? id : null, null)
        : type == typeof(Uri) ? new Scalar<Uri>(TypeKind.String, ToUri, null, uri => uri.OriginalString)
        : type == typeof(Half) ? Floating<Half>(TypeKind.Float, half => (float)half)
        : type == typeof(BigInteger) ? Wide<BigInteger>()
        : type == typeof(Int128) ? Wide<Int128>()
        : type == typeof(UInt128) ? Wide<UInt128>()
        : null;

    private static Scalar<T> Integer<T>(TypeKind kind)
        where T : struct, IBinaryInteger<T> =>
            new(kind, value => Numbers.ToInteger<T>(value), NumberText.ParseInteger<T>);

    private static Scalar<T> Wide<T>()
        where T : struct, IBinaryInteger<T> => new(
        TypeKind.String,
        value => value is string text
            ? NumberText.ParseInteger<T>(Utf8Text.Encode(text), JsonOptions.Default)
            : Numbers.ToInteger<T>(value),
        NumberText.ParseInteger<T>,
        value => BigInteger.CreateChecked(value));

    private static Scalar<T> Floating<T>(TypeKind kind, Func<T, object>? lower = null)
        where T : struct, IBinaryFloatingPointIeee754<T> =>
        new(kind, value => Numbers.ToFloating<T>(value), NumberText.ParseFloating<T>, lower);

    // Impala and old versions of Hive store text as bytes.
    private static string? ToText(object value) => value switch
    {
        byte[] bytes => Utf8Text.Decode(bytes),
        Guid or TimeSpan or BigInteger or char => ValueText.Of(value),
        _ => null,
    };

    private static DateTime? ToDateTime(object value) => value switch
    {
        DateOnly date => date.ToDateTime(default),
        DateTimeOffset instant => instant.UtcDateTime,
        _ => null,
    };

    private static DateOnly? ToDate(object value) =>
        value is DateTime { TimeOfDay.Ticks: 0 } midnight ? DateOnly.FromDateTime(midnight) : null;

    private static DateTimeOffset? ToOffset(object value) =>
        value is DateTime time ? new DateTimeOffset(Temporal.UtcTicks(time), TimeSpan.Zero) : null;

    // Without a colon, .NET would read a number as days.
    private static TimeSpan? ToDuration(object value) => value switch
    {
        TimeOnly time => time.ToTimeSpan(),
        string text when TimeSpan.TryParseExact(text.Trim(), "c", CultureInfo.InvariantCulture, out var span)
            && text.Contains(':') => span,
        _ => null,
    };

    private static Uri? ToUri(object value) =>
        Uri.TryCreate(value as string, UriKind.RelativeOrAbsolute, out var uri) ? uri : null;

    private sealed class Scalar<T>(
        TypeKind kind, Func<object, object?> raise, Parser<T>? parse, Func<T, object>? lower = null)
        : Mapper<T>
    {
        public override TypeKind Kind => kind;

        public override DataType Describe(int depth) => kind == TypeKind.Decimal ? DataType.Decimal() : new(kind);

        public override T Parse(ReadOnlySpan<byte> text, TextFormatOptions options) =>
            parse is null ? base.Parse(text, options) : parse(text, options);

        protected override T Raise(object value) => raise(value) is T raised ? raised : base.Raise(value);

        protected override object Lower(object instance, int depth) => lower is null ? instance : lower((T)instance);
    }
}

/// <summary>An enum is written by name, and read by name or number.</summary>
internal sealed class EnumMapper<T> : Mapper<T>
    where T : struct, Enum
{
    private readonly bool _isFlags = typeof(T).IsDefined(typeof(FlagsAttribute), inherit: false);

    public override TypeKind Kind => TypeKind.String;

    protected override T Raise(object value)
    {
        var text = ValueText.Of(value);
        return (Enum.TryParse<T>(text, out var member) || Enum.TryParse(text, ignoreCase: true, out member))
            && (_isFlags || (Enum.IsDefined(member) && !text.Contains(',')))
                ? member
                : throw MismatchException.Expected($"one of {FieldMatch.List(Enum.GetNames<T>())}", value);
    }

    protected override object Lower(object instance, int depth) => instance.ToString()!;
}
