using Kindling.IO;

namespace Kindling;

/// <summary>How text files are found, decoded and cut into records.</summary>
public sealed record TextOptions
{
    internal const int DefaultMaxLineBytes = 128 << 20;

    // Each byte may become a character, and a string holds a little over a billion.
    internal const int MaxStringBytes = 1_000_000_000;

    /// <summary>
    /// The name of the encoding, such as <c>windows-1252</c>, <c>cp949</c>, <c>shift_jis</c> or <c>utf-16le</c>; by
    /// default UTF-8. A file that starts with a byte-order mark is read as the mark says.
    /// </summary>
    /// <exception cref="ArgumentException">No encoding has that name.</exception>
    public string? Encoding
    {
        get;
        init
        {
            TextEncodings.Named(value);
            field = value;
        }
    }

    /// <summary>What ends a record, and is not part of it; by default any of LF, CRLF and CR.</summary>
    /// <exception cref="ArgumentException">It is empty.</exception>
    public string? Delimiter
    {
        get;
        init => field = value is ""
            ? throw new ArgumentException("A delimiter cannot be empty.", nameof(Delimiter))
            : value;
    }

    /// <summary>Whether the folders inside an input folder are read too. If not, finding one is an error.</summary>
    public bool Recursive { get; init; }

    /// <summary>The length in bytes beyond which a line is an error: 128 MiB by default, a billion at most.</summary>
    public int MaxLineBytes
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value, nameof(MaxLineBytes));
            ArgumentOutOfRangeException.ThrowIfGreaterThan(value, MaxStringBytes, nameof(MaxLineBytes));
            field = value;
        }
    } = DefaultMaxLineBytes;
}
