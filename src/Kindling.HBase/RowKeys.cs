using System.IO.Hashing;
using System.Text;

namespace Kindling.HBase;

/// <summary>Keys and names, which HBase orders as unsigned bytes.</summary>
internal static class RowKeys
{
    private const int BytesShown = 100;

    private static readonly UTF8Encoding Strict = new(
        encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);

    /// <summary>Refuses half a surrogate pair, whose replacement would make different names the same.</summary>
    public static byte[] Encode(string text) => Strict.GetBytes(text);

    public static int Compare(byte[] a, byte[] b) => a.AsSpan().SequenceCompareTo(b);

    /// <summary>The same in every process.</summary>
    public static int Hash(byte[] bytes) => (int)XxHash32.HashToUInt32(bytes);

    /// <summary>Whether a byte means itself in a URL's query, to every version of the gateway.</summary>
    public static bool IsPlain(byte code) => code is > (byte)' ' and <= (byte)'~' and not (byte)'\\';

    /// <summary>As HBase's shell shows bytes.</summary>
    public static string Show(byte[] bytes) =>
        string.Concat(
            bytes.Take(BytesShown).Select(code => IsPlain(code) || code == ' ' ? $"{(char)code}" : $"\\x{code:X2}"))
        + (bytes.Length > BytesShown ? "…" : "");
}
