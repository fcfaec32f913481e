using System.Runtime.CompilerServices;
using System.Text;

namespace Kindling.Serialization;

/// <summary>Reads the built-in numbers as 64 bits, for hashing and ordering.</summary>
internal static class Scalars
{
    /// <summary>Integers of up to 64 bits, enums, bool and char.</summary>
    public static bool IsInteger(Type type) =>
        type.IsEnum || (type.IsPrimitive && type != typeof(double) && type != typeof(float));

    /// <summary>Structs whose one field is an integer that decides their equality and order.</summary>
    public static bool IsIntegerWrapper(Type type) =>
        type == typeof(TimeSpan) || type == typeof(DateOnly) || type == typeof(TimeOnly) || type == typeof(Rune);

    public static bool IsSigned(Type type) =>
        Type.GetTypeCode(type) is TypeCode.SByte or TypeCode.Int16 or TypeCode.Int32 or TypeCode.Int64
        || type == typeof(nint)
        || type == typeof(TimeSpan);

    public static bool IsFloat(Type type) => type == typeof(double) || type == typeof(float) || type == typeof(Half);

    /// <summary>The bits of a value of 1, 2, 4 or 8 bytes, at the top of the result.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong TopBits<T>(T value) =>
        Unsafe.SizeOf<T>() == 8 ? Unsafe.As<T, ulong>(ref value)
        : Unsafe.SizeOf<T>() == 4 ? (ulong)Unsafe.As<T, uint>(ref value) << 32
        : Unsafe.SizeOf<T>() == 2 ? (ulong)Unsafe.As<T, ushort>(ref value) << 48
        : (ulong)Unsafe.As<T, byte>(ref value) << 56;

    /// <summary>Like <see cref="TopBits"/> for a float, with one zero and with the JVM's NaN for all NaNs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong CanonicalBits<T>(T value)
    {
        var fractionBits = Unsafe.SizeOf<T>() == 8 ? 52 : Unsafe.SizeOf<T>() == 4 ? 23 + 32 : 10 + 48;
        var infinity = (ulong)long.MaxValue >> fractionBits << fractionBits;
        var bits = TopBits(value);
        var magnitude = bits & long.MaxValue;
        return magnitude == 0 ? 0 : magnitude > infinity ? infinity | infinity >> 1 : bits;
    }
}
