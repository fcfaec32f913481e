using System.Reflection;

namespace Kindling.Execution;

/// <summary>Recognises methods that can neither throw nor loop, from their IL.</summary>
internal static class PlainArithmetic
{
    public static bool Is(MethodInfo? method)
    {
        if (method?.GetMethodBody()?.GetILAsByteArray() is not { } il)
            return false;
        for (var at = 0; at < il.Length;)
        {
            var length = il[at] switch
            {
                0x00 or (>= 0x02 and <= 0x0D) => 1, // nop, ldarg.n, ldloc.n, stloc.n
                (>= 0x14 and <= 0x1E) or 0x25 or 0x26 or 0x2A => 1, // small constants, dup, pop, ret
                (>= 0x58 and <= 0x5A) or (>= 0x5F and <= 0x6E) => 1, // add, sub, mul, bits, unchecked conversions
                0x0E or 0x11 or 0x13 or 0x1F => 2, // ldarg.s, ldloc.s, stloc.s, ldc.i4.s
                >= 0x2B and <= 0x37 when (sbyte)il[at + 1] >= 0 => 2, // short branches forward
                0xFE when il[at + 1] is >= 0x01 and <= 0x05 => 2, // comparisons
                0x20 or 0x22 => 5, // ldc.i4, ldc.r4
                0x21 or 0x23 => 9, // ldc.i8, ldc.r8
                _ => 0,
            };
            if (length == 0)
                return false;
            at += length;
        }

        return true;
    }
}
