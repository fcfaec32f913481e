using System.Globalization;
using System.Numerics;

namespace Kindling.Formats;

/// <summary>Decimals as files store them: a whole number, and a scale that the column declares.</summary>
internal static class Decimals
{
    private const int MaxScale = 28;
    private const int MaxDigits = 1000;

    public static decimal ToDecimal(long unscaled, int scale) => scale is >= 0 and <= MaxScale
        ? Make((UInt128)Int128.Abs(unscaled), unscaled < 0, scale)
        : ToDecimal((BigInteger)unscaled, scale);

    public static decimal ToDecimal(BigInteger unscaled, int scale)
    {
        var magnitude = BigInteger.Abs(unscaled);
        if (scale is >= 0 and <= MaxScale && magnitude.GetBitLength() <= 96)
            return Make((UInt128)magnitude, unscaled.Sign < 0, scale);
        var text = ToText(unscaled, scale);
        return Numbers.ParseDecimal(text) ?? throw new MismatchException(
            $"{text} has more digits than a .NET decimal holds. Read it into a member of type string");
    }

    /// <summary>From two's complement with the highest byte first.</summary>
    public static BigInteger Unscaled(ReadOnlySpan<byte> bytes) => new(bytes, isUnsigned: false, isBigEndian: true);

    public static string ToText(BigInteger unscaled, int scale)
    {
        if (scale is < -MaxDigits or > MaxDigits || unscaled.GetBitLength() > 4 * MaxDigits)
            throw new MismatchException($"a decimal has more digits than the limit of {MaxDigits}");
        var digits =
            BigInteger.Abs(unscaled).ToString(CultureInfo.InvariantCulture).PadLeft(Math.Max(0, scale) + 1, '0');
        var text = scale > 0 ? digits.Insert(digits.Length - scale, ".") : digits + new string('0', -scale);
        return unscaled.Sign < 0 ? "-" + text : text;
    }

    /// <summary>The whole number that stands for a value in a column of that type.</summary>
    public static BigInteger Unscaled(decimal value, DataType type)
    {
        Span<int> bits = stackalloc int[4];
        decimal.GetBits(value, bits);
        BigInteger whole = new UInt128((uint)bits[2], (ulong)(uint)bits[1] << 32 | (uint)bits[0]);
        var (shift, rest) = (type.Scale - value.Scale, BigInteger.Zero);
        whole = shift >= 0
            ? whole * BigInteger.Pow(10, shift)
            : BigInteger.DivRem(whole, BigInteger.Pow(10, -shift), out rest);
        return rest.IsZero && whole < BigInteger.Pow(10, type.Precision)
            ? value < 0 ? -whole : whole
            : throw new MismatchException(
                $"{ValueText.Of(value)} does not fit {type}. Round it with Math.Round, or give the member another " +
                "size with [Column(TypeName = \"decimal(38,28)\")]");
    }

    /// <summary>The fewest bytes that hold every number of that many digits.</summary>
    public static int BytesFor(int precision) => (BigInteger.Pow(10, precision) - 1).GetByteCount();

    /// <summary>A value as two's complement of a given length, the highest byte first.</summary>
    public static byte[] ToBytes(decimal value, DataType type, int length)
    {
        var (unscaled, bytes) = (Unscaled(value, type), new byte[length]);
        Array.Fill(bytes, unscaled.Sign < 0 ? byte.MaxValue : (byte)0);
        unscaled.TryWriteBytes(bytes.AsSpan(^unscaled.GetByteCount()), out _, isUnsigned: false, isBigEndian: true);
        return bytes;
    }

    private static decimal Make(UInt128 magnitude, bool negative, int scale) =>
        new((int)magnitude, (int)(magnitude >> 32), (int)(magnitude >> 64), negative, (byte)scale);
}
